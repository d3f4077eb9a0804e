import { Fragment, type ReactNode } from 'react';

/** A database's URL, which wraps between its parts and not in the middle of a name. */
export function Target({ url }: { url: string }): ReactNode {
  return [...url.split(/(?<=[@/?&;])(?!\/)/).entries()].map(([place, part]) => (
    <Fragment key={place}>
      {part}
      <wbr />
    </Fragment>
  ));
}
