// In mediamtx's own page: when each numbered picture is shown, and when each beep is played.
async ([seconds, bits]) => {
  const video = document.querySelector("video"), pictures = [], beeps = [];
  const epoch = (time) => (performance.timeOrigin + time) / 1000;
  const canvas = new OffscreenCanvas(bits, 1).getContext("2d", { willReadFrequently: true });
  canvas.imageSmoothingEnabled = false;
  video.muted = false;

  video.requestVideoFrameCallback(function note(_, { expectedDisplayTime }) {
    canvas.drawImage(video, 0, 4, video.videoWidth, 8, 0, 0, bits, 1);
    const reds = canvas.getImageData(0, 0, bits, 1).data.filter((_, at) => at % 4 === 0);
    pictures.push([reds.reduce((sum, red, bit) => sum + ((red > 128) << bit), 0), epoch(expectedDisplayTime)]);
    video.requestVideoFrameCallback(note);
  });

  const [track] = video.srcObject.getAudioTracks();
  let loudAt = 0;
  const ear = new WritableStream({
    write(block) {
      const samples = new Float32Array(block.numberOfFrames), now = epoch(performance.now());
      block.copyTo(samples, { planeIndex: 0, format: "f32-planar" });
      block.close();
      if (!samples.some((sample) => sample > 0.2)) return;
      if (now > loudAt + 0.5) beeps.push(now);
      loudAt = now;
    },
  });
  if (track) new MediaStreamTrackProcessor({ track }).readable.pipeTo(ear);

  await new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
  return { pictures, beeps };
}
