// What agents are doing at this moment.

export interface LiveFigures {
  tps: number;
  p95Ms: number | null;
  errors: number;
}

export interface AgentView {
  id: string;
  name: string;
  pool: string;
  version: string;
  busy: boolean;
}
