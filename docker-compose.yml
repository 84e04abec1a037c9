# One video through a link that fades and stalls, with the protection off and on: http://localhost:8080
# docs/dashboard.md shows how to use a camera or a file.

x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-station: &station
  <<: *confined
  image: mendcast
  pull_policy: never
  entrypoint:
    [mendcast, station, --sender, "sender:5004", --netem, "netem:5004", --receiver, "receiver:5004"]
  dns_opt: ["timeout:1", "attempts:1"] # offline, looking up a stopped container would hang

x-check: &check
  interval: 5s
  timeout: 5s
  retries: 5
  start_period: 30s

x-get: &get |
  import http.client, sys
  server = http.client.HTTPConnection(sys.argv[1])
  server.request("GET", sys.argv[2])
  sys.exit(server.getresponse().status != 200)

services:
  sender:
    <<: *station
    command: [sender, --source, scene, --max-bitrate, 1M]
    depends_on: [netem]
    healthcheck:
      <<: *check
      test: [CMD, python, -Sc, *get, "sender:5004", /health]

  netem:
    <<: *station
    command: [netem, --trace, radio, --loss, 1%, --delay, 25ms]
    depends_on: [receiver]
    healthcheck:
      <<: *check
      test: [CMD, python, -Sc, *get, "netem:5004", /link]

  receiver:
    <<: *station
    build: . # for the others too
    pull_policy: build
    command: [receiver, --latency, 150ms, --web-address, ":8080"]
    ports: ["127.0.0.1:8080:8080"]
    healthcheck:
      <<: *check
      test: [CMD, python, -Sc, *get, "localhost:8080", /health]

  # With `--profile viewers`, what is sent to UDP port 5004 plays at http://localhost:8889/show
  gateway:
    <<: *station
    profiles: [viewers]
    entrypoint: [mendcast]
    command: [receive, ":5004", --output, "rtsp://mediamtx:8554/show"]
    environment: [MENDCAST_KEY]
    tmpfs: [/tmp]
    ports: ["127.0.0.1:5004:5004/udp"]
    depends_on: [mediamtx]
    restart: on-failure

  mediamtx:
    <<: *confined
    profiles: [viewers]
    image: bluenviron/mediamtx:1.17.1
    user: "10001"
    volumes: ["./examples/mediamtx.yml:/mediamtx.yml:ro"]
    environment: # a container's own loopback is out of reach
      MTX_RTSPADDRESS: ":8554"
      MTX_WEBRTCADDRESS: ":8889"
      MTX_WEBRTCLOCALUDPADDRESS: ":8189"
    ports: ["127.0.0.1:8889:8889", "127.0.0.1:8189:8189/udp"]
