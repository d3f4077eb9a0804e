import type { DatabaseKind } from '@benchyard/contracts';
import { Plus, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, IconButton, TextField } from '../../../ui';
import { type Change, changedAt } from '../lists';
import type { NodeForm, ProfileForm } from './form';
import { NodeFields } from './node-fields';

interface NodesProps {
  kind: DatabaseKind;
  nodes: NodeForm[];
  change: Change<ProfileForm>;
  /** The password's fields, which all nodes share. */
  children: ReactNode;
}

export function Nodes({ kind, nodes, change, children }: NodesProps): ReactNode {
  const fieldsOf = (node: NodeForm, index: number): ReactNode => {
    const changeNode: Change<NodeForm> = (changes) => change({ nodes: changedAt(nodes, index, changes) });
    const label = `Node ${index + 1}`;
    if (nodes.length === 1)
      return (
        <NodeFields key={label} kind={kind} node={node} change={changeNode}>
          {children}
        </NodeFields>
      );
    return (
      <fieldset key={label} className="part" aria-label={label}>
        <div className="entry">
          <TextField
            label={label}
            placeholder="Its name in reports, if not its address"
            value={node.name}
            onChange={(name) => changeNode({ name })}
          />
          <TextField
            label="Share of users"
            className="narrow"
            type="number"
            min={0}
            value={node.weight}
            onChange={(weight) => changeNode({ weight })}
          />
          <IconButton
            icon={Trash2}
            label={`Remove node ${index + 1}`}
            onClick={() => change({ nodes: nodes.toSpliced(index, 1) })}
          />
        </div>
        <NodeFields kind={kind} node={node} change={changeNode} />
      </fieldset>
    );
  };
  return (
    <>
      {nodes.map(fieldsOf)}
      {nodes.length > 1 && children}
      <div className="row">
        <Button
          small
          icon={Plus}
          onClick={() => change({ nodes: [...nodes, { ...(nodes.at(-1) as NodeForm), name: '' }] })}
        >
          Add a node
        </Button>
        <span className="hint">For a cluster, over which users are spread.</span>
      </div>
    </>
  );
}
