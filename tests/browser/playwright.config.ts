import { defineConfig } from "@playwright/test";

export default defineConfig({
  outputDir: "../../target/browser-tests",
  forbidOnly: true,
  // `./dev course` runs the long tests.
  grepInvert: process.env.LONG_TESTS ? undefined : /@long/,
  // One journey often waits, and more than two would starve the page's workers on a small machine.
  workers: 2,
  // Generous, because these tests are about behaviour. Speed is for the benchmarks.
  timeout: 180_000,
  expect: { timeout: 45_000 },
  reporter: "list",
  use: {
    actionTimeout: 45_000,
    viewport: { width: 1366, height: 768 },
    launchOptions: { executablePath: process.env.CHROMIUM },
    screenshot: "only-on-failure",
  },
});
