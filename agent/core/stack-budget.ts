// Keeps a flood of one action from costing a stack each time, which is most of what tracing costs.
//
// Only an action that keeps repeating stacks seen before, in events of one name, and faster than
// any animation, goes without some. It then has none: a stack is never guessed.
import { Budget } from './budget';
import { config } from './config';
import { type Callable, now, RecentMap } from './pristine';
import { warn } from './sink';
import { captureStack, DEFAULT_FRAMES } from './stack';

const BURST = 128;
const STACKS_PER_MS = 0.25;
/** What a dear stack costs its budget, where others cost 1. */
const DEAR = 6;
/** Once all actions together have taken this many stacks that were seen before, each is dear. */
const SHARED_BURST = 512;
/** All the waits in events of one name share a budget, wherever they are. */
const WAIT_BURST = 1024;

const budgets = new RecentMap<string, RecentMap<string, Budget>>();
const waitBudgets = new RecentMap<string, Budget>();
const repeats = new Budget(SHARED_BURST, STACKS_PER_MS);
let newestStack = 0;
let hasWarned = false;

function budgetOf(eventLabel: string, name: string): Budget {
  let byName = budgets.get(eventLabel);
  if (!byName) budgets.set(eventLabel, (byName = new RecentMap()));
  let budget = byName.get(name);
  if (!budget) byName.set(name, (budget = new Budget(BURST, STACKS_PER_MS)));
  return budget;
}

export function waitBudgetOf(eventLabel: string): Budget {
  let budget = waitBudgets.get(eventLabel);
  if (!budget) waitBudgets.set(eventLabel, (budget = new Budget(WAIT_BURST, STACKS_PER_MS)));
  return budget;
}

/** To be called with each stack that `budget` has paid for, or with none where it could not. */
export function noteStack(budget: Budget, stack: number | undefined): void {
  if (stack === undefined) {
    // A leak report takes its stacks from probes, which have no budget.
    if (!hasWarned && !config.heap)
      warn('some actions that were repeated hundreds of times a second have no stack');
    hasWarned = true;
  } else if (stack > newestStack) {
    newestStack = stack;
    budget.refill();
  }
}

/**
 * The stack outside `below` for the action `name`, or undefined if it has to go without. With
 * `isDear`, that happens sooner.
 */
export function stackWithinBudget(
  eventLabel: string,
  name: string,
  below: Callable,
  isDear = false,
): number | undefined {
  const budget = budgetOf(eventLabel, name);
  const time = now();
  const cost = isDear || !repeats.has(time) ? DEAR : 1;
  const stack = budget.afford(time, cost) ? captureStack(DEFAULT_FRAMES, below) : undefined;
  if (stack && stack <= newestStack) repeats.afford(time);
  noteStack(budget, stack);
  return stack;
}
