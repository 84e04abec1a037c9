# One video through a bad link, with the protection off and on: http://localhost:8080
# docs/dashboard.md shows how to use a camera or a file.

x-station: &station
  image: mendcast
  pull_policy: never
  entrypoint:
    [mendcast, station, --sender, "sender:5004", --netem, "netem:5004", --receiver, "receiver:5004"]
  dns_opt: ["timeout:1", "attempts:1"] # offline, looking up a stopped container would hang
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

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
    command: [netem, --loss, 10%, --delay, 40ms, --rate, 1500k]
    depends_on: [receiver]
    healthcheck:
      <<: *check
      test: [CMD, python, -Sc, *get, "netem:5004", /link]

  receiver:
    <<: *station
    build: . # for all three
    pull_policy: build
    command: [receiver, --latency, 150ms, --web-address, ":8080"]
    ports: ["127.0.0.1:8080:8080"]
    healthcheck:
      <<: *check
      test: [CMD, python, -Sc, *get, "localhost:8080", /health]
