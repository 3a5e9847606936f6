# Five simulated devices, the gateway and a broker on localhost:1883:
#   docker compose -f compose.demo.yaml up -d
#   docker compose -f compose.demo.yaml exec pego2mqtt pego2mqtt watch --url mqtt://mosquitto
name: pego2mqtt-demo
services:
  mosquitto:
    image: eclipse-mosquitto:2
    ports: ["127.0.0.1:1883:1883"]
    volumes: ["./mosquitto.conf:/mosquitto/config/mosquitto.conf:ro"]

  # The simulator shares the gateway's container, since a pseudo-terminal does not reach into another.
  pego2mqtt:
    build: { context: .., dockerfile: docker/Dockerfile }
    depends_on: [mosquitto]
    entrypoint: ["sh", "-c"]
    command:
      - pego2mqtt simulate --link /tmp/pego-line & exec pego2mqtt run --config /usr/share/pego2mqtt/demo.toml --health-file /dev/shm/pego2mqtt-health
