// Heartbeats come from processes. People and jobs deal with agents, each of which has one or more.
import { type Heartbeat, type Membership, nameOfProcess } from '@benchyard/contracts';

type Sender = Pick<Heartbeat, 'agentId' | 'name' | 'membership'>;

export function membershipOf({ membership, agentId, name }: Sender): Membership {
  const alone = { processes: 1, capacity: 1, labels: {}, number: 1, generation: 0, starting: false };
  return membership ?? { id: agentId, name, ...alone };
}

export interface Agent<Process> {
  about: Membership;
  /** By number. */
  processes: Process[];
}

/** In the order of each agent's first process. A process that has been replaced is left out before its silence shows. */
export function agentsOf<Process>(
  processes: Process[],
  membership: (process: Process) => Membership,
): Agent<Process>[] {
  const agents = new Map<string, Process[]>();
  for (const process of processes) {
    const { id, number, generation } = membership(process);
    const own = agents.get(id) ?? [];
    const other = own[number];
    if (!other || membership(other).generation < generation) own[number] = process;
    agents.set(id, own);
  }
  return [...agents.values()].map((byNumber) => {
    const own = Object.values(byNumber);
    return { about: membership(own[0] as Process), processes: own };
  });
}

/** A name for each process, which is unique in a job even when two agents have the same. */
export function uniqueNames(heartbeats: Sender[]): string[] {
  const firstIds = new Map<string, string>();
  return heartbeats.map(membershipOf).map(({ id, name, number, processes }) => {
    if (!firstIds.has(name)) firstIds.set(name, id);
    return nameOfProcess(firstIds.get(name) === id ? name : `${name}-${id}`, number, processes);
  });
}
