import { expect, onTestFinished, test } from 'vitest';
import { eventually, startApp } from './support/app.js';
import { launchBrowser, newVisitor } from './support/browser.js';
import { operatorOf } from './support/operator.js';
import { startOutsideWorld } from './support/outside-world.js';
import { startPrivateServer } from './support/temporal-server.js';

/** Set it to docs/temporal-ui.png to take the README's picture again. */
const SCREENSHOT = process.env.PERDURE_TEST_SCREENSHOT;

test("the Temporal UI shows an agent's current method, and the summary of its fetch", async () => {
  const server = await startPrivateServer({ uiPort: 0, stock: false });
  onTestFinished(() => server.stop());
  const app = await startApp('test/apps/operated', { address: server.address, settings: { app: 'shop' } });
  onTestFinished(() => app.stop());
  const world = await startOutsideWorld();
  onTestFinished(() => void world.stop());
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());

  const page = await newVisitor(browser);
  // The timeline draws only what is in view, and it stands below a run's input, which may be long.
  await page.setViewportSize({ width: 1200, height: 2000 });
  await app.call('Order("17")', 'add', 'tea');
  const url = world.on('/prices/tea', () => {});
  await app.connection.call({ agentId: 'Order("17")', method: 'quote', args: [url], trigger: true });
  await eventually(() => expect(world.requestsTo('/prices/tea')).toHaveLength(1));
  const summary = `GET ${url.slice('http://'.length)}`;

  const getting = ['agent', 'get', 'Order("17")', '--json'];
  const { stdout } = await operatorOf(app).run(getting, { env: { PERDURE_UI_URL: server.uiUrl } });
  await page.goto(JSON.parse(stdout).ui);
  await page.getByText('Timeline', { exact: true }).first().click();
  await page.getByText(summary).first().waitFor();
  await page.getByText('User Metadata').first().click();
  const details = page.frameLocator('iframe[src*="render"]').getByText('Running');
  expect((await details.innerText()).trim()).toBe(`Running quote, waiting for ${summary}. 0 queued.`);
  if (SCREENSHOT) await page.screenshot({ path: SCREENSHOT, clip: { x: 264, y: 110, width: 928, height: 690 } });
});
