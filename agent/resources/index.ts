// Starts counting what the browser holds for the app.
import { guarded } from '../heap/pools';
import { installImports } from './imports';
import { Kind } from './kinds';
import { installInterface, type Kinds } from './members';
import { installMessages } from './messages';
import { table } from './table.generated';

export function installResources(): void {
  const kinds: Kinds = Object.create(null);
  for (const [name, row] of Object.entries(table.kinds)) kinds[name] = new Kind(row);
  for (const row of table.interfaces) guarded(row.name, installInterface)(row, kinds);
  installMessages(Object.values(kinds).filter(({ row }) => row.posted));
  installImports(table.imports, kinds);
}
