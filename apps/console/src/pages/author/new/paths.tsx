import {
  Braces,
  FileCode,
  Gauge,
  GitCompareArrows,
  type LucideIcon,
  Network,
  ScrollText,
  SquareFunction,
} from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { LinkButton, PageHeader } from '../../../ui';

const PATHS: [path: string, title: string, text: string, icon: LucideIcon][] = [
  [
    'benchmark',
    'A standard benchmark',
    'Benchyard makes the tables and brings the transactions. The quickest way to see what a server can do.',
    Gauge,
  ],
  [
    'sql',
    'My own SQL',
    'Your statements on your tables, under a load that you choose or one that rises to a limit.',
    Braces,
  ],
  [
    'variants',
    'Compare SQL variants',
    'Two or more ways to write a statement, each run alone with the same kind of values.',
    GitCompareArrows,
  ],
  [
    'procedure',
    'A stored procedure',
    'Many users call a procedure or a function, with values that vary.',
    SquareFunction,
  ],
  [
    'replay',
    'Replay a workload',
    "Import a log or capture a server's traffic, and send it to another server.",
    ScrollText,
  ],
  [
    'cluster',
    'Cluster scalability',
    'The same benchmark on one node, then two and so on, to see what each node adds.',
    Network,
  ],
];

export function Paths(): ReactNode {
  return (
    <>
      <PageHeader
        title="New test"
        description="Each path ends in an ordinary job file, which you can run, edit or keep."
        actions={
          <LinkButton icon={FileCode} to="/editor">
            Write a job file
          </LinkButton>
        }
      />
      <div className="grid paths">
        {PATHS.map(([path, title, text, Icon]) => (
          <Link key={path} className="card" to={`/new/${path}`}>
            <Icon size={40} className="path-icon" aria-hidden />
            <h2>{title}</h2>
            <p className="muted">{text}</p>
          </Link>
        ))}
      </div>
    </>
  );
}
