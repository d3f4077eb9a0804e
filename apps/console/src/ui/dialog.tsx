import { X } from 'lucide-react';
import { type ReactNode, useId, useLayoutEffect, useRef } from 'react';
import { createPortal } from 'react-dom';
import { Button, classes, IconButton } from './buttons';
import { createStore } from './store';

interface DialogProps {
  title: string;
  /** Without it, the dialog cannot be closed. */
  onClose?(): void;
  /** Called for Enter, and for a button of the type `submit`. */
  onSubmit?(): void;
  actions?: ReactNode;
  wide?: boolean;
  children: ReactNode;
}

/** Open while it is rendered. The browser keeps the focus inside, and gives it back afterwards. */
export function Dialog({ title, onClose, onSubmit, actions, wide, children }: DialogProps): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    return () => element?.close();
  }, []);
  return createPortal(
    <dialog
      ref={dialog}
      className={classes('dialog', wide && 'wide')}
      aria-labelledby={id}
      // Escape closes it. A file picker's `cancel` also comes by here, so that event is of no use.
      onClose={({ target, currentTarget }) => {
        if (target !== currentTarget || currentTarget.open) return;
        if (onClose) onClose();
        else currentTarget.showModal();
      }}
    >
      <form
        noValidate
        onSubmit={(event) => {
          event.preventDefault();
          event.stopPropagation();
          onSubmit?.();
        }}
      >
        <h2 id={id}>{title}</h2>
        <div className="dialog-body stack">{children}</div>
        {actions && <div className="dialog-actions row">{actions}</div>}
        {onClose && <IconButton icon={X} label="Close" className="dialog-close" onClick={onClose} />}
      </form>
    </dialog>,
    document.body,
  );
}

interface Question {
  title: string;
  text: ReactNode;
  /** The button's label. */
  action: string;
  danger?: boolean;
}

const asked = createStore<(Question & { resolve(isSure: boolean): void }) | null>(null);

export function confirm(question: Question): Promise<boolean> {
  asked.get()?.resolve(false);
  return new Promise((resolve) => asked.set({ ...question, resolve }));
}

export function Confirmation(): ReactNode {
  const question = asked.use();
  if (!question) return null;
  const answer = (isSure: boolean) => (): void => {
    asked.set(null);
    question.resolve(isSure);
  };
  return (
    <Dialog
      title={question.title}
      onClose={answer(false)}
      actions={
        <>
          <Button onClick={answer(false)}>Cancel</Button>
          <Button variant={question.danger ? 'danger' : 'primary'} onClick={answer(true)}>
            {question.action}
          </Button>
        </>
      }
    >
      <div>{question.text}</div>
    </Dialog>
  );
}
