import type { ReactNode } from 'react';
import { PageHeader } from '../../ui';

export function Start(): ReactNode {
  return <PageHeader title="Start" description="Put a database under load, and read what it did." />;
}
