// Has workers do the steps of a job in segments.
import type { Context } from "../../common/context.ts";
import { openTarget } from "../../files/destination.ts";
import { digestOf } from "../../plan/identity.ts";
import { Submitter, type Task } from "../../queue/submitter.ts";
import type { Executor } from "./executor.ts";
import { type SegmentFolder, type Step, stepName } from "./folder.ts";
import { jobFilePath, jobFileText, messageOf } from "./job_file.ts";

export async function queueExecutor(
  folder: SegmentFolder,
  url: string,
  context: Context,
): Promise<Executor> {
  const contents = jobFileText(folder);
  const submitter = await Submitter.open(url, digestOf([folder.path, folder.keys]), context);
  const jobFile = await openTarget(jobFilePath(folder.path, folder.keys.segments), true, context);
  await jobFile.write(contents);
  await jobFile.commit();
  const taskOf = (step: Step, weight = 1): Task => ({
    id: String(step),
    name: stepName(step),
    message: messageOf(folder, step),
    weight,
    isDone: () => folder.isDone(step),
  });
  return {
    analyse: (onShare) => submitter.run([taskOf("analysis")], onShare),
    async render(numbers, onPictures): Promise<void> {
      const { segments } = await folder.planned();
      const tasks = numbers.map((one) => taskOf(one, segments[one].end - segments[one].first));
      await submitter.run(tasks, onPictures);
    },
    join: (onShare) => submitter.run([taskOf("join")], onShare),
  };
}
