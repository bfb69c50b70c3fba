// Drives the page of `to_html()` in headless Chromium.
// Usage: node check-page.mjs PAGE HOSTILE_NAME. CHROMIUM names the browser if it is not on the PATH.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const [path, hostileName] = process.argv.slice(2);
const onPath = process.env.PATH.split(delimiter).map((directory) => join(directory, "chromium")).find(existsSync);
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath, args: ["--disable-quic"] });
try {
  const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
  const [errors, requests] = [[], []];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => errors.push(message.text()));
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(pathToFileURL(path).href);
  assert.equal(await page.locator(".node").count(), 1002);

  const top = async (name) => (await page.locator(`.node[title="${name}"]`).boundingBox()).y;
  assert.ok((await top("n9")) < (await top("n3")), "a bean stands above those it needs");
  assert.ok((await top("egg")) < (await top("hen")), "in a loop, the deferred edge gives way");

  await page.fill("#search", "N99");
  assert.equal(await page.locator(".node:not(.unmatched)").count(), 7);
  await page.click('.node[title="n99"]');
  assert.equal(await page.textContent("#details h2"), "n99");
  await page.click("#details .link:text-is('n33')");
  assert.equal(await page.getAttribute(".node.selected", "title"), "n33");

  await page.fill("#search", "</script>");
  await page.press("#search", "Enter");
  assert.equal(await page.textContent("#details h2"), hostileName);
  assert.equal(await page.locator("b").count(), 0);

  await page.fill("#search", "");
  await page.click("text=Start-up");
  assert.equal(await page.locator(".row:visible").count(), 1002);
  assert.ok((await page.locator(".row.longest").count()) > 0);
  await page.click("[data-view=left-out]");
  assert.match(await page.textContent(".absentee:visible"), /needs the property `pager.mode`/);

  assert.deepEqual(errors, []);
  assert.deepEqual(requests, [pathToFileURL(path).href]);
} finally {
  await browser.close();
}
