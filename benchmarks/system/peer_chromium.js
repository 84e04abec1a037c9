// A call from this page to itself. The sender is told only the link's port, and the receiver none.

const socket = new WebSocket(`ws://${location.host}/pictures`);
socket.binaryType = "arraybuffer";

function when(target, type, test = () => true) {
  return new Promise((resolve) => target.addEventListener(type, (event) => test(event) && resolve(event)));
}

const { port, codec, first, most, width, height } = JSON.parse((await when(socket, "message")).data);
for (const track of (await navigator.mediaDevices.getUserMedia({ audio: true })).getTracks()) track.stop();

const camera = new MediaStreamTrackGenerator({ kind: "video" }), shutter = camera.writable.getWriter();
socket.onmessage = ({ data }) => {
  const timestamp = Math.round(1000 * performance.now());
  shutter.write(new VideoFrame(data, { format: "I420", codedWidth: width, codedHeight: height, timestamp }));
};

async function passPictureOut(frame) {
  const planes = new ArrayBuffer(frame.allocationSize());
  await frame.copyTo(planes);
  frame.close();
  socket.send(planes);
}

function withoutAddresses({ type, sdp }, added = []) {
  const lines = sdp.trim().split("\r\n").filter((line) => !line.startsWith("a=candidate"));
  return { type, sdp: [...lines, ...added, ""].join("\r\n") };
}

const sender = new RTCPeerConnection({ iceServers: [] }), receiver = new RTCPeerConnection({ iceServers: [] });
receiver.ontrack = ({ track }) =>
  new MediaStreamTrackProcessor({ track, maxBufferSize: 4 }).readable.pipeTo(new WritableStream({ write: passPictureOut }));
const transceiver = sender.addTransceiver(camera, { direction: "sendonly" });
const known = RTCRtpReceiver.getCapabilities("video").codecs;
const named = (name) => known.find(({ mimeType }) => mimeType === `video/${name}`);
transceiver.setCodecPreferences([codec, "rtx", "red", "ulpfec"].map(named));

const isLoopback = ({ candidate }) => candidate?.address === "127.0.0.1" && candidate.protocol === "udp";
const listening = when(receiver, "icecandidate", isLoopback);
await sender.setLocalDescription();
await receiver.setRemoteDescription(withoutAddresses(sender.localDescription));
await receiver.setLocalDescription();
socket.send((await listening).candidate.port);

// Of two lines for one codec, libwebrtc takes the parameters of both.
const payloadType = receiver.localDescription.sdp.match(`a=rtpmap:(\\d+) ${codec}/`)[1];
await sender.setRemoteDescription(withoutAddresses(receiver.localDescription, [
  `a=fmtp:${payloadType} x-google-start-bitrate=${first}`,
  `a=candidate:1 1 udp 1 127.0.0.1 ${port} typ host`,
]));
const parameters = transceiver.sender.getParameters();
parameters.degradationPreference = "maintain-resolution";
parameters.encodings[0].maxBitrate = 1000 * most;
await transceiver.sender.setParameters(parameters);
const isConnected = () => sender.connectionState === "connected";
if (!isConnected()) await when(sender, "connectionstatechange", isConnected);
socket.send(true);
