// Has workers do the steps.
import type { Context } from "../../common/context.ts";
import { openTarget } from "../../files/destination.ts";
import { digestOf } from "../../plan/identity.ts";
import { Submitter, type Task } from "../../queue/submitter.ts";
import type { Crew } from "./executor.ts";
import { type Step, stepName, type Work } from "./folder.ts";
import { messageOf, orderPath, orderText } from "./job_file.ts";

export async function queuedCrew(work: Work, url: string, context: Context): Promise<Crew> {
  const contents = orderText(work);
  const submitter = await Submitter.open(url, digestOf([work.folder, work.keys]), context);
  const order = await openTarget(orderPath(work.folder, work.keys.segments), true, context);
  await order.write(contents);
  await order.commit();
  const taskOf = (step: Step, weight = 1): Task => ({
    id: String(step),
    name: stepName(step),
    message: messageOf(work, step),
    weight,
    isDone: () => work.isDone(step),
  });
  return {
    analyse: (onShare) => submitter.run([taskOf("analysis")], onShare),
    async render(numbers, onPictures): Promise<void> {
      const { segments } = await work.cut();
      const tasks = numbers.map((one) => taskOf(one, segments[one].end - segments[one].first));
      await submitter.run(tasks, onPictures);
    },
    join: (onShare) => submitter.run([taskOf("join")], onShare),
  };
}
