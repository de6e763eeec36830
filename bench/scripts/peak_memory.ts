// Runs the command, and then prints the most memory that the process held, in megabytes.
import process from "node:process";
import { main } from "../../src/cli/main.ts";

const status = await main(process.argv.slice(2));
console.log(process.resourceUsage().maxRSS * 1024 / 1e6);
process.exit(status);
