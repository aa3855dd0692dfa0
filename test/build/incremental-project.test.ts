import { onTestFinished, test } from 'vitest';
import { Checkout, expectEqualToClean, seeded } from './checkout.js';
import { RandomProject } from './random-project.js';

const SEED = Number(process.env.INCREMENTAL_SEED ?? 1);
const EDITS = Number(process.env.INCREMENTAL_EDITS ?? 28);

test(
  `after ${EDITS} random edits to a project with Kotlin, libraries and variants, each build equalled a clean one (seed ${SEED})`,
  { timeout: 0 },
  async () => {
    const [edited, clean] = [new Checkout(), new Checkout()];
    onTestFinished(async () => void (await Promise.all([edited.close(), clean.close()])));
    const random = seeded(SEED);
    // The quick run has one edit of each kind, in few builds. In small rounds one edit seldom hides another.
    const roundSize = () => (process.env.INCREMENTAL_EDITS ? 1 + random.below(8) : 7);
    await expectEqualToClean(new RandomProject(random, SEED), { random, edits: EDITS, roundSize }, edited, clean);
  },
);
