import {
  CalendarClock,
  ChartLine,
  CirclePlus,
  Database,
  FileCode,
  House,
  ListOrdered,
  LogOut,
  type LucideIcon,
  Menu,
  Monitor,
  Moon,
  ScrollText,
  Server,
  SquareTerminal,
  Sun,
} from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link, NavLink } from 'react-router';
import { queryClient, useSession } from '../api';
import { token } from '../api/token';
import { IconButton } from '../ui';
import { chosenTheme } from '../ui/theme';
import logo from './logo.svg';

type Entry = [path: string, label: string, icon: LucideIcon, forViewers?: boolean];

const GROUPS: Entry[][] = [
  [
    ['/', 'Start', House, true],
    ['/new', 'New test', CirclePlus],
    ['/queue', 'Queue', ListOrdered],
    ['/schedules', 'Schedules', CalendarClock],
    ['/runs', 'Runs', ChartLine, true],
  ],
  [
    ['/workloads', 'Workloads', ScrollText],
    ['/files', 'Job files', FileCode],
    ['/profiles', 'Profiles', Database],
  ],
  [
    ['/agents', 'Agents', Server],
    ['/sql', 'SQL', SquareTerminal],
  ],
];

const THEMES: [value: string, label: string, icon: LucideIcon][] = [
  ['light', 'Light theme', Sun],
  ['dark', 'Dark theme', Moon],
  ['', "The system's theme", Monitor],
];

function signOut(): void {
  token.set('');
  queryClient.clear();
}

export function Navigation(): ReactNode {
  const { role, version } = useSession();
  const [isOpen, setOpen] = useState(false);
  const theme = chosenTheme.use();
  const groups = GROUPS.map((group) => group.filter(([, , , forViewers]) => forViewers || role === 'full'));
  return (
    <header className="sidebar" data-open={isOpen}>
      <div className="brand">
        <Link to="/">
          <img src={logo} alt="" width={26} height={26} />
          Benchyard
        </Link>
        <IconButton icon={Menu} label="Menu" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)} />
      </div>
      <nav aria-label="Main">
        {groups
          .filter((group) => group.length > 0)
          .map((group) => (
            <ul key={group[0]?.[0]}>
              {group.map(([path, label, Icon]) => (
                <li key={path}>
                  <NavLink to={path}>
                    <Icon size={17} aria-hidden />
                    {label}
                  </NavLink>
                </li>
              ))}
            </ul>
          ))}
      </nav>
      <div className="sidebar-foot">
        <div className="row tight">
          {THEMES.map(([value, label, icon]) => (
            <IconButton
              key={value}
              icon={icon}
              label={label}
              aria-pressed={theme === value}
              onClick={() => chosenTheme.set(value)}
            />
          ))}
          <IconButton icon={LogOut} label="Sign out" className="push" onClick={signOut} />
        </div>
        <small>
          Version {version}
          {role === 'viewer' && ' · read-only'}
        </small>
      </div>
    </header>
  );
}
