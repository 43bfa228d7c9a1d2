// The settings that the collector gives the agent.
import { bare } from './pristine';

export interface Config {
  /** The name of a global function that takes a batch in base64. */
  binding?: string;
  /** The URL of a WebSocket that takes batches. */
  socket?: string;
  /** With a binding, the one origin whose top-level pages may open the socket. */
  socketOrigin?: string;
  /** The name of the mark that ends the recording. */
  until?: string;
  /** Whether windows get `wcause.round()`. */
  rounds?: boolean;
  /** Whether another program has the browser, and may close a tab with no `pagehide`. */
  attached?: boolean;
  heap?: unknown;
  replay?: unknown;
}

declare const WCAUSE_CONFIG: Config;

export const config: Config = bare(WCAUSE_CONFIG);

/** Whether the collector puts an agent in every frame and worker, as it does where it has a binding. */
export const agentIsEverywhere = config.binding !== undefined;
