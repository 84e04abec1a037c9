# mediamtx for `mendcast receive --output rtsp://127.0.0.1:8554/NAME`, on loopback only.
# Left to itself it listens on every address, with five protocols and no password.

rtspAddress: 127.0.0.1:8554
rtspTransports: [tcp]

webrtcAddress: 127.0.0.1:8889 # the page, at /NAME
webrtcLocalUDPAddress: 127.0.0.1:8189 # picture and sound
webrtcIPsFromInterfaces: false
webrtcAdditionalHosts: [127.0.0.1] # where browsers reach that port
webrtcICEServers2: [] # no STUN

rtmp: false
hls: false
srt: false

paths:
  all_others:
