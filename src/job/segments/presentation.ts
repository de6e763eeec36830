// What all segments must agree on, and what would otherwise be refused only after they are made.
import { Context } from "../../common/context.ts";
import { framingOf } from "../../ffmpeg/output/framing.ts";
import { altersPictures } from "../../ffmpeg/output/presentation.ts";
import { checkBurn } from "../../ffmpeg/output/tracks/burn.ts";
import {
  CAPTIONS_NAME,
  chooseTracks,
  isCaptions,
  nameOf,
  numberOf,
} from "../../ffmpeg/output/tracks/choice.ts";
import { inputMapsOf } from "../../ffmpeg/output/user_arguments.ts";
import { withLead } from "../part.ts";
import type { Job } from "../request.ts";
import { withCropFound } from "../sources/crop.ts";
import { openInput } from "../sources/input.ts";

/** The job with its crop found and its tracks checked. The steps repeat any warning. */
export async function withPresentationSettled(asked: Job, { signal }: Context): Promise<Job> {
  const { presentation: wanted, encoderArguments, range } = asked;
  const choosesTracks = wanted.audio?.length || wanted.subtitles?.length ||
    inputMapsOf(encoderArguments).length;
  if (!asked.findsCrop && !altersPictures(wanted) && !choosesTracks) return asked;
  return await Context.run({ signal }, async (context) => {
    const input = await openInput(asked, withLead(range), context);
    const recording = input.decoder?.recording;
    const { burnt } = await chooseTracks(recording, wanted, encoderArguments, context);
    if (burnt) {
      await checkBurn({ recording: recording!, range, name: nameOf(burnt), context }, burnt);
    }
    const job = await withCropFound({ job: asked, input }, context);
    framingOf(input.video.header, input.decoder?.videoFormat, {
      ...job.presentation,
      compare: false,
    });
    // The number of a VOB's captions depends on how much of it is read.
    const burn = burnt ? isCaptions(burnt) ? CAPTIONS_NAME : numberOf(burnt) : wanted.burn;
    return { ...job, presentation: { ...job.presentation, burn } };
  });
}
