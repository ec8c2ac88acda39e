import js from "@eslint/js";
import typescript from "typescript-eslint";

export default typescript.config(
  { ignores: ["dist", "target", "eslint.config.js"] },
  js.configs.recommended,
  {
    files: ["**/*.ts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  {
    // Old browsers must be able to read this script. It probes globals that they may lack.
    files: ["static/browser-check.js"],
    languageOptions: { ecmaVersion: 5, sourceType: "script" },
    rules: { "no-undef": "off", "no-unused-vars": ["error", { caughtErrors: "none" }] },
  },
);
