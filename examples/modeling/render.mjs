// Draws the models in this folder with bpmn-js, as docs/images/modeling-*.svg.
//
//   node examples/modeling/render.mjs
//
// It needs npm, and Chromium on the PATH or in $CHROMIUM. A model that bpmn-js warns about is an error.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";

const here = import.meta.dirname;
const scratch = mkdtempSync(join(tmpdir(), "teamsync-render-"));

/**
 * Runs in the browser, and leaves its result in the page.
 * @param {string} xml
 * @returns {Promise<void>}
 */
async function drawInPage(xml) {
  const viewer = new BpmnJS({ container: document.body });
  const result = await viewer.importXML(xml).then(
    async ({ warnings }) => ({ ...(await viewer.saveSVG()), problems: warnings.map((warning) => warning.message) }),
    (error) => ({ problems: [error.message] }),
  );
  document.body.textContent = encodeURIComponent(JSON.stringify(result));
}

/**
 * @param {string} file
 * @returns {string} SVG
 */
function draw(file) {
  const page = join(scratch, "page.html");
  writeFileSync(join(scratch, "draw.js"), `(${drawInPage})(${JSON.stringify(readFileSync(file, "utf8"))})`);
  writeFileSync(page, `<!doctype html><meta charset="utf-8"><body>
    <script src="node_modules/bpmn-js/dist/bpmn-viewer.production.min.js"></script><script src="draw.js"></script>`);

  const dom = execFileSync(process.env.CHROMIUM ?? "chromium", [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync", `--user-data-dir=${join(scratch, "profile")}`,
    ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
    "--virtual-time-budget=5000", "--dump-dom", pathToFileURL(page).href,
  ], { encoding: "utf8", stdio: ["ignore", "pipe", "ignore"] });

  const { svg, problems } = JSON.parse(decodeURIComponent(dom.match(/<body>([^<]*)/)[1]));
  if (problems.length > 0) throw new Error(`${file}: ${problems.join("; ")}`);
  return svg;
}

/**
 * Adds a margin and a white ground, for dark pages, and numbers the random ids, so that a second run changes nothing.
 * @param {string} svg
 * @returns {string}
 */
function tidy(svg) {
  const margin = 16;
  const ids = [...new Set(svg.match(/marker-[a-z0-9]{10,}/g))];
  return svg
    .replace(/marker-[a-z0-9]{10,}/g, (id) => `marker-${ids.indexOf(id)}`)
    .replace(/width="[^"]*" height="[^"]*" viewBox="([^"]*)"([^>]*)>/, (_, viewBox, rest) => {
      const [x, y, width, height] = viewBox.split(" ").map((value, i) => Number(value) + (i < 2 ? -margin : 2 * margin));
      const size = `width="${width}" height="${height}"`;
      return `${size} viewBox="${x} ${y} ${width} ${height}"${rest}><rect x="${x}" y="${y}" ${size} fill="white"/>`;
    });
}

try {
  execFileSync("npm", ["install", "--prefix", scratch, "--ignore-scripts", "--no-audit", "--no-fund", "bpmn-js@18.33.1"]);
  for (const name of readdirSync(here).filter((name) => name.endsWith(".bpmn"))) {
    const image = join(here, "../../docs/images", `modeling-${basename(name, ".bpmn")}.svg`);
    writeFileSync(image, tidy(draw(join(here, name))) + "\n");
    console.log(image);
  }
} finally {
  rmSync(scratch, { recursive: true });
}
