import { Plus, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, Card, confirm, IconButton } from '../../../ui';
import { type Change, changedAt } from '../lists';
import { Guided, PathPage } from './guided';
import { JobArea, JobField } from './job-field';
import {
  NEW_SQL,
  NEW_VARIANTS,
  newTransaction,
  type SqlForm,
  sqlJob,
  type TransactionForm,
} from './jobs/sql';
import { LoadFields } from './load-fields';
import { CommitField, ParameterFields, StatementFields } from './statement-fields';
import { useForm } from './use-form';

interface PartProps {
  form: SqlForm;
  change: Change<SqlForm>;
  asVariants: boolean;
}

function Transaction({
  form: { transactions },
  change,
  asVariants,
  index,
}: PartProps & { index: number }): ReactNode {
  const { name, weight, statements, parameters, commit } = transactions[index] as TransactionForm;
  const changeOwn: Change<TransactionForm> = (changes) =>
    change({ transactions: changedAt(transactions, index, changes) });
  const at = `transactions.${index}`;
  const label = `${asVariants ? 'Variant' : 'Transaction'} ${index + 1}`;
  const remove = async (): Promise<void> => {
    if (
      !statements.join('').trim() ||
      (await confirm({ title: `Remove ${name}?`, text: 'Its SQL is lost.', action: 'Remove', danger: true }))
    )
      change({ transactions: transactions.toSpliced(index, 1) });
  };
  return (
    <fieldset className="part" aria-label={label}>
      <div className="entry">
        <JobField
          at={`${at}.name`}
          label="Name"
          value={name}
          onChange={(value) => changeOwn({ name: value })}
        />
        {!asVariants && transactions.length > 1 && (
          <JobField
            at={`${at}.weight`}
            label="Weight"
            className="narrow"
            placeholder="1"
            value={weight}
            onChange={(value) => changeOwn({ weight: value })}
          />
        )}
        <CommitField value={commit} onChange={(value) => changeOwn({ commit: value })} />
        {transactions.length > (asVariants ? 2 : 1) && (
          <IconButton icon={Trash2} label={`Remove ${label.toLowerCase()}`} onClick={remove} />
        )}
      </div>
      <StatementFields at={at} statements={statements} onChange={(own) => changeOwn({ statements: own })} />
      {!asVariants && (
        <ParameterFields
          sqls={statements}
          index={index}
          parameters={parameters}
          onChange={(own) => changeOwn({ parameters: own })}
        />
      )}
    </fieldset>
  );
}

function SqlFields({ form, change, asVariants }: PartProps): ReactNode {
  const { transactions } = form;
  const add = (): void => {
    const names = Array.from(
      { length: transactions.length + 1 },
      (_, index) => `${asVariants ? 'variant' : 'query'}_${index + 1}`,
    );
    const name = names.findLast((own) => transactions.every((other) => other.name !== own)) as string;
    change({ transactions: [...transactions, newTransaction(name)] });
  };
  return (
    <Guided hasOwnSql form={form} change={change} jobs={[sqlJob(form, asVariants)]}>
      <Card
        title={asVariants ? 'Variants' : 'Transactions'}
        description="The statements of each are timed as one. Write :name for a value that varies."
      >
        {[...transactions.keys()].map((index) => (
          <Transaction key={index} {...{ form, change, asVariants, index }} />
        ))}
        <div>
          <Button small icon={Plus} onClick={add}>
            Add a {asVariants ? 'variant' : 'transaction'}
          </Button>
        </div>
        {asVariants && (
          <ParameterFields
            sqls={transactions.flatMap(({ statements }) => statements)}
            parameters={form.parameters}
            onChange={(parameters) => change({ parameters })}
          />
        )}
        <details className="more">
          <summary>SQL that each connection runs first</summary>
          <JobArea
            at="setup"
            label="Setup"
            hideLabel
            placeholder="SET search_path = shop"
            value={form.setup}
            onChange={(setup) => change({ setup })}
          />
        </details>
      </Card>
      <Card title="Load">
        <LoadFields hasKinds={!asVariants} load={form.load} onChange={(load) => change({ load })} />
      </Card>
    </Guided>
  );
}

export function SqlPath(): ReactNode {
  const [form, change] = useForm('sql', NEW_SQL);
  return (
    <PathPage
      title="My own SQL"
      description="Users run your statements over and over, on tables that are there already."
    >
      <SqlFields form={form} change={change} asVariants={false} />
    </PathPage>
  );
}

export function VariantsPath(): ReactNode {
  const [form, change] = useForm('variants', NEW_VARIANTS);
  return (
    <PathPage
      title="Compare SQL variants"
      description="Each variant runs alone at each load, and the report sets them side by side."
    >
      <SqlFields form={form} change={change} asVariants />
    </PathPage>
  );
}
