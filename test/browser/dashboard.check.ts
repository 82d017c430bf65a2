// One owner's visit, step by step: Chromium, the built `perpguard start`, and a simulated Gate.
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { ADMIN_TOKEN, gateAndWorkspace, PROTECTED_LONG, sendAlert, TOKEN } from '../e2e/support.ts';
import { createWorkspace, eventually } from '../support/process.ts';
import { seriousAxeFindings, sidewaysScrollPx, tabTo, useBrowser } from './support.ts';

const BTC = 'BTC/USDT';
const MARKUP = '<img id=planted src=x onerror=alert(1)><b>bold</b>';
const REASSURING = /\bsafe\b|\bprotected\b|no position is open/i;
const VIEWS = ['light', 'dark'].flatMap((scheme) => [390, 1440].map((width) => [scheme, width]));

const visit = useBrowser();

describe('a configured run', () => {
  let venue, running, page, faults, requests, verdict, region;
  const flatten = () => page.getByRole('button', { name: /^Flatten/ }).first();

  beforeAll(async () => {
    venue = await gateAndWorkspace(['BTC']);
    running = await venue.workspace.start();
    ({ page, faults, requests, verdict, region } = await visit(running.url));
  });
  afterAll(() => venue?.close());

  async function signIn(token) {
    await page.getByLabel('Admin token').fill(token);
    await page.keyboard.press('Enter');
  }

  async function showAs(colorScheme, width) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 900 });
  }

  async function expectUsable() {
    // A chart takes its new width a frame after the window does.
    await eventually(async () => expect(await sidewaysScrollPx(page)).toBe(0));
    expect(await seriousAxeFindings(page)).toEqual([]);
  }

  test("prints the dashboard's address, but not its token", async () => {
    await running.printed(/Dashboard: http:\/\/127\.0\.0\.1:\d+\/,/);
    expect(running.output.stdout).not.toContain(ADMIN_TOKEN);
  });

  test("tells a strategy's token that it is wrong, and shows it nothing", async () => {
    await signIn(TOKEN);
    await page.getByRole('alert').filter({ hasText: /token/i }).waitFor();
    expect(await region('Positions').count()).toBe(0);
    // Chromium itself logs each refused request.
    expect(faults.splice(0).filter((it) => !it.includes('status of 401'))).toEqual([]);
  });

  test.each(VIEWS)('has a usable sign-in form, %s at %i px', async (scheme, width) => {
    await showAs(scheme, width);
    await expectUsable();
  });

  test('would be caught out by an inline script, a nameless button or a wide element', async () => {
    const other = await visit(running.url);
    await other.page.evaluate(() => {
      const [script, button] = ['script', 'button'].map((tag) => document.createElement(tag));
      script.textContent = 'document.title = "ran"';
      button.style.width = '2000px';
      document.body.append(script, button);
    });
    await eventually(() => expect(other.faults.join()).toContain('CSP: script-src'));
    expect(await other.page.title()).not.toBe('ran');
    expect((await seriousAxeFindings(other.page)).join()).toContain('button-name');
    expect(await sidewaysScrollPx(other.page)).toBeGreaterThan(0);
    await other.page.close();
  });

  test('signs in with the admin token', async () => {
    await signIn(ADMIN_TOKEN);
    await region('Positions').waitFor();
    expect(await page.getByLabel('Admin token').count()).toBe(0);
  });

  test('shows an alert become a protected position', async () => {
    expect(await region('Positions').innerText()).not.toContain(BTC);
    await sendAlert(running, { symbol: 'BTCUSDT.P', position: 'long', size: '0.5', note: MARKUP });
    await eventually(() => expect(venue.books(BTC).triggers).toEqual(PROTECTED_LONG));
    await eventually(async () => {
      const shown = await region('Positions').innerText();
      for (const fact of [/BTC/, /long/i, /0\.5/, /980/, /venue/i]) expect(shown).toMatch(fact);
      expect(await verdict.innerText()).toMatch(REASSURING);
    });
  });

  test("keeps the markup in an alert's note as text", async () => {
    await eventually(async () => expect(await region('Journal').innerText()).toContain(MARKUP));
    const entry = region('Journal').getByRole('listitem').filter({ hasText: MARKUP }).first();
    await entry.getByRole('button').click();
    await page.getByRole('dialog').locator('pre', { hasText: MARKUP }).waitFor();
    expect(await page.locator('#planted, b:text-is("bold")').count()).toBe(0);
    await page.keyboard.press('Escape');
  });

  test("says what the builder's fields mean, and which limit refuses them", async () => {
    const builder = region('Alert builder');
    await builder.getByLabel('The alert should').selectOption('buy');
    for (const [label, value] of [
      ['Size', '500000'],
      ['Stop loss', '2'],
    ]) {
      await builder.getByLabel(label, { exact: true }).fill(value);
    }
    await builder.locator('.bad', { hasText: /the price 2\..*mean 2%/ }).waitFor();
    expect(await builder.locator('.bad').allInnerTexts()).toContainEqual(
      expect.stringMatching(/500000 BTC.*maxPositionValue/),
    );
    expect(await builder.locator('.good').count()).toBe(0);
  });

  test('shows the position after each of a series, and trades nothing', async () => {
    const builder = region('Alert builder');
    const series = [
      { action: 'sell', size: '0.2', note: MARKUP },
      { action: 'close', size: '50%' },
      { action: 'close', size: '50%' },
    ].map((it) => JSON.stringify({ symbol: 'BTCUSDT', ...it }));
    await builder.getByLabel(/^Message/).fill(series.join('\n'));
    await builder.getByRole('button', { name: 'Check' }).click();
    await builder.getByText(/duplicate of alert 2/).waitFor();
    const held = await builder.locator('dt:text-is("The bot would be") + dd').allInnerTexts();
    expect(held).toEqual(['short 0.2 BTC', 'short 0.1 BTC', 'short 0.1 BTC']);
    expect([await page.locator('#planted').count(), venue.books(BTC).net]).toEqual([0, 50]);
  });

  test.each(VIEWS)('is usable %s at %i px, with the dialog open too', async (scheme, width) => {
    await showAs(scheme, width);
    await expectUsable();
    await flatten().click();
    await page.getByRole('button', { name: 'Flatten now' }).waitFor();
    try {
      await expectUsable();
    } finally {
      await page.keyboard.press('Escape');
    }
    await page.getByRole('dialog').waitFor({ state: 'hidden' });
    expect(venue.books(BTC).net).toBe(50);
  });

  test('flattens by keyboard alone, and shows that the venue confirmed it', async () => {
    await page.reload();
    await region('Positions').getByText(/980/).first().waitFor();
    await tabTo(flatten());
    await page.keyboard.press('Enter');
    await tabTo(page.getByRole('dialog').getByRole('button', { name: 'Flatten now' }));
    expect(venue.books(BTC).net).toBe(50);
    await page.keyboard.press('Enter');

    await page
      .getByRole('dialog')
      .getByText(/confirmed/i)
      .first()
      .waitFor();
    expect(venue.books(BTC)).toMatchObject({ net: 0, triggers: [] });
    await page.keyboard.press('Escape');
    await eventually(async () => {
      expect(await region('Closed trades').innerText()).toMatch(/BTC.*flatten/is);
      expect(await region('Positions').innerText()).not.toContain('980');
    });
  });

  test('had no console error or CSP violation, and asked only its own origin', () => {
    expect(faults).toEqual([]);
    const urls = requests.map((it) => it.url());
    expect(new Set(urls.map((it) => new URL(it).origin))).toEqual(new Set([running.url]));
    expect(urls.join()).not.toContain(ADMIN_TOKEN);
  });

  test('stops reassuring once the server is gone', async () => {
    await eventually(async () => expect(await verdict.innerText()).toMatch(REASSURING));
    await running.kill('SIGKILL');
    await verdict.getByText(/out of touch/i).waitFor();
    expect(await verdict.innerText()).not.toMatch(REASSURING);
  });
});

describe("the demo's link", () => {
  let workspace, token, opened;

  beforeAll(async () => {
    workspace = await createWorkspace();
    const running = await workspace.start();
    const [link, secret] = await running.printed(/http:\S+\/#token=(\w+)(?=\s)/);
    token = secret;
    opened = await visit(link);
    // With a chart drawn, every part of the page has been loaded.
    await opened.page.locator('canvas').first().waitFor();
  });
  afterAll(() => workspace?.remove());

  test("opens signed in, and leaves no token in the address or in a request's URL", async () => {
    const { page, requests, faults } = opened;
    expect(await page.getByLabel('Admin token').count()).toBe(0);
    const urls = [await page.evaluate(() => location.href), ...requests.map((it) => it.url())];
    expect(urls.filter((it) => it.includes('/api/status'))).not.toEqual([]);
    expect(urls.filter((it) => it.includes(token))).toEqual([]);
    expect(faults).toEqual([]);
  });

  test('loads the page in under 150 KB', async () => {
    const files = opened.requests.filter((it) => !it.url().includes('/api/'));
    const kinds = new Set(files.map((it) => it.resourceType()));
    expect(kinds).toEqual(new Set(['document', 'script', 'stylesheet']));
    const sizes = await Promise.all(files.map((it) => it.sizes()));
    const bytes = sizes.reduce((sum, it) => sum + it.responseHeadersSize + it.responseBodySize, 0);
    process.stderr.write(`The page loaded in ${bytes} bytes.\n`);
    expect(bytes).toBeLessThan(150_000);
  });
});
