// Runs the command, and then prints the CPU time of the process, in milliseconds.
import process from "node:process";
import { main } from "../../src/cli/main.ts";

const status = await main(process.argv.slice(2));
const { userCPUTime, systemCPUTime } = process.resourceUsage();
console.log((userCPUTime + systemCPUTime) / 1000);
process.exit(status);
