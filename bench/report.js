// Results as Markdown tables.

const seconds = (run) => run && `${run.seconds.toFixed(run.seconds < 10 ? 2 : 1)} s`;
const megabytes = (amount) => (amount === undefined ? undefined : `${amount} MB`);
const ratio = (slower, faster) => slower && faster && `${(slower.seconds / faster.seconds).toFixed(1)}×`;

/** Leaves out each column that has nothing in it. */
function table(heads, rows) {
  const columns = heads
    .map((head, i) => [head, ...rows.map((row) => row[i] ?? '')])
    .filter((cells) => cells.slice(1).some(Boolean))
    .map(([head, ...cells]) => {
      const width = Math.max(head.length, ...cells.map((cell) => cell.length));
      return [head, '-'.repeat(width), ...cells].map((cell) => cell.padEnd(width));
    });
  return columns[0]?.map((_, line) => `| ${columns.map((cells) => cells[line]).join(' | ')} |`).join('\n');
}

function comparison(results) {
  return table(
    ['App', 'Scenario', 'Form', 'droidpkg', 'Peak', 'Node', 'Gradle', 'Peak', 'Ratio', 'Stock tools', 'Peak', 'Ratio'],
    results.map(({ app, scenario, form, droidpkg, gradle, stock }) => [
      ...[
        app,
        scenario,
        form === 'own' ? undefined : form,
        seconds(droidpkg),
        megabytes(droidpkg.peakMb),
        megabytes(droidpkg.nodeMb),
      ],
      ...[gradle, stock].flatMap((peer) => [seconds(peer), megabytes(peer?.peakMb), ratio(peer, droidpkg)]),
    ]),
  );
}

function growth(results) {
  const large = ({ scenario, form }) =>
    results.find((other) => other.app === 'large' && other.scenario === scenario && other.form === form);
  return table(
    ['Scenario', 'Form', 'Huge app over large'],
    results
      .filter((result) => result.app === 'huge' && large(result))
      .map((result) => [result.scenario, result.form, ratio(result.droidpkg, large(result).droidpkg)]),
  );
}

function largeAsset(runs) {
  return table(
    ['1 GB asset', 'Clean build', 'Peak', 'Node'],
    Object.entries(runs).map(([name, run]) => [name, seconds(run), megabytes(run.peakMb), megabytes(run.nodeMb)]),
  );
}

/** The ratio leaves out what the command costs with none of that input. */
function largeInputs(inputs) {
  const added = (run, { seconds: base }) => ({ seconds: run.seconds - base });
  return table(
    ['Input', 'None', 'That many', 'Ten times', 'Ratio', 'Peak'],
    inputs.map(({ name, amount, none, some, tenfold }) => [
      `${amount.toLocaleString('en')} ${name}`,
      ...[none, some, tenfold].map(seconds),
      ratio(added(tenfold, none), added(some, none)),
      megabytes(tenfold.peakMb),
    ]),
  );
}

export function formatReport({ machine, results, asset = {}, inputs = [] }) {
  const heading = `${machine.cores} cores (${machine.cpu}), ${machine.memoryGb} GB, Node ${machine.node}`;
  return [heading, comparison(results), growth(results), largeAsset(asset), largeInputs(inputs)]
    .filter(Boolean)
    .join('\n\n');
}
