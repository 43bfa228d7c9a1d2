// What the runner needs to know of a suite of tests, and what a test gives.
import fs from 'node:fs';
import path from 'node:path';

export interface Suite {
  /** The URL paths of the pages that run the tests in `file`. None for a helper file. */
  pagesOf(file: string): string[];
  /** Whether `file` needs something that the runner lacks. */
  isOutOfReach(file: string): boolean;
  reply(url: URL): Reply | undefined;
}

export interface Reply {
  body: string | Buffer;
  headers?: Record<string, string>;
}

/** The outcome of each check in one page, by its name. */
export type Outcomes = Record<string, { status: string; message: string }>;

/** The contents of `file`, if it is a file within `root`. */
export function readFile(root: string, file: string): Buffer | undefined {
  const place = path.join(root, path.join('/', file));
  return fs.statSync(place, { throwIfNoEntry: false })?.isFile()
    ? fs.readFileSync(place)
    : undefined;
}

export function readText(root: string, file: string): string {
  return readFile(root, file)?.toString() ?? '';
}

export function scriptTags(sources: string[]): string {
  return sources.map((source) => `<script src="${source}"></script>`).join('');
}
