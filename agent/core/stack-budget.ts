// Keeps a flood of one action from costing a stack each time, which is most of what tracing costs.
//
// Only an action that keeps repeating stacks seen before, in events of one name, and faster than
// any animation, goes without some. It then has none: a stack is never guessed.
import { Budget } from './budget';
import { config } from './config';
import { type Callable, now, RecentMap } from './pristine';
import { warn } from './sink';
import { captureStack, DEFAULT_FRAMES } from './stack';

const BURST = 256;
const STACKS_PER_MS = 0.25;

const budgets = new RecentMap<string, RecentMap<string, Budget>>();
let newestStack = 0;

function budgetOf(eventLabel: string, name: string): Budget {
  let byName = budgets.get(eventLabel);
  if (!byName) budgets.set(eventLabel, (byName = new RecentMap()));
  let budget = byName.get(name);
  if (!budget) byName.set(name, (budget = new Budget(BURST, STACKS_PER_MS)));
  return budget;
}

/** The stack outside `below` for the action `name`, or undefined if it has to go without. */
export function stackWithinBudget(
  eventLabel: string,
  name: string,
  below: Callable,
): number | undefined {
  const budget = budgetOf(eventLabel, name);
  if (!budget.afford(now())) {
    // A leak report takes its stacks from probes, which have no budget.
    if (!config.heap)
      warn('some actions that were repeated hundreds of times a second have no stack');
    return undefined;
  }
  const stack = captureStack(DEFAULT_FRAMES, below);
  if (stack > newestStack) {
    newestStack = stack;
    budget.refill();
  }
  return stack;
}
