import type { ReactNode } from 'react';
import { Card, Checkbox, count, LinkButton, Loaded, Notice } from '../../../ui';
import { profilePath, useProfiles } from '../lists';
import { BenchmarkFields, useBenchmark } from './benchmark-fields';
import { Guided, PathPage } from './guided';
import { benchmarkJob, clusterJobs, NEW_BENCHMARK } from './jobs/benchmark';
import { useForm } from './use-form';

const NEW_CLUSTER = {
  ...NEW_BENCHMARK,
  load: { ...NEW_BENCHMARK.load, users: '12, 24, 48' },
  skippedSizes: [] as number[],
};

export function ClusterPath(): ReactNode {
  const [form, change] = useForm('cluster', NEW_CLUSTER);
  const profile = useProfiles().data?.find(({ name }) => name === form.target);
  const nodes = profile?.nodes ?? [];
  // Nodes that all have the weight 0 could take no users.
  const possible = nodes
    .map((_, index) => index + 1)
    .filter((size) => nodes.slice(0, size).some(({ weight }) => weight > 0));
  const sizes = possible.filter((size) => size === nodes.length || !form.skippedSizes.includes(size));
  const choose = (size: number, isChosen: boolean): void =>
    change({
      skippedSizes: isChosen ? form.skippedSizes.filter((own) => own !== size) : [...form.skippedSizes, size],
    });
  return (
    <PathPage
      title="Cluster scalability"
      description="One job for each number of nodes, all with the same load. You then see what each node adds."
    >
      <Loaded query={useBenchmark(form)}>
        {(view) => (
          <Guided
            form={form}
            change={change}
            jobs={profile ? clusterJobs(form, view, profile, sizes) : [benchmarkJob(form, view)]}
          >
            {nodes.length === 1 && (
              <Notice
                tone="warning"
                title="This profile has one node"
                action={
                  <LinkButton small to={`${profilePath(form.target)}/edit?then=/new/cluster`}>
                    Add nodes
                  </LinkButton>
                }
              >
                Give it an address for each node of the cluster.
              </Notice>
            )}
            {nodes.length > 1 && (
              <Card
                title="Nodes"
                description="Users are spread over these nodes. The others stay in the cluster, but get no users."
              >
                {possible.map((size) => (
                  <Checkbox
                    key={size}
                    label={count(size, 'node')}
                    hint={nodes
                      .slice(0, size)
                      .map(({ name }) => name)
                      .join(', ')}
                    disabled={size === nodes.length}
                    checked={sizes.includes(size)}
                    onChange={(isChosen) => choose(size, isChosen)}
                  />
                ))}
                {sizes.length > 1 && nodes.some(({ password }) => password === 'stored') && (
                  <p className="hint">
                    A stored password serves only the whole profile, so you are asked for it when you run
                    these.
                  </p>
                )}
              </Card>
            )}
            <BenchmarkFields {...{ form, change, view }} />
          </Guided>
        )}
      </Loaded>
    </PathPage>
  );
}
