"""A ground station and a flight controller, both pymavlink, talk through the two commands."""

from contextlib import closing

import pytest
from pymavlink import mavutil

from mendcast.cli import main
from support.commands import free_address, running

MAV = mavutil.mavlink


def await_message(connection, kind, repeat=lambda: None):
    for _ in range(600):
        repeat()
        if message := connection.recv_match(type=kind, blocking=True, timeout=0.1):
            return message
    raise AssertionError(f"no {kind} came")


def test_a_ground_station_arms_a_vehicle_and_reads_its_parameters(tmp_path):
    link, vehicle_port, station_port = free_address(), free_address(), free_address()
    both = "--key", "correct horse", "--data-max-age", "20s"
    near = "scene", link, "--size", "64x48", "--data-listen", vehicle_port.partition(":")[2]
    far = link, "--output", tmp_path / "out.y4m", "--data-to", station_port
    with (
        closing(mavutil.mavlink_connection(f"udpin:{station_port}")) as station,
        closing(mavutil.mavlink_connection(f"udpout:{vehicle_port}", source_system=7)) as vehicle,
        running("receive", *far, *both),
        running("send", *near, *both),
    ):

        def beat():
            vehicle.mav.heartbeat_send(MAV.MAV_TYPE_QUADROTOR, MAV.MAV_AUTOPILOT_PX4, 0, 0, 0)

        assert await_message(station, "HEARTBEAT", beat).get_srcSystem() == 7
        station.arducopter_arm()
        command = await_message(vehicle, "COMMAND_LONG", beat)
        assert (command.command, command.param1) == (MAV.MAV_CMD_COMPONENT_ARM_DISARM, 1)
        for index in range(200):
            vehicle.mav.param_value_send(
                b"P%d" % index, index / 2, MAV.MAV_PARAM_TYPE_REAL32, 200, index
            )
        values = [await_message(station, "PARAM_VALUE").param_value for _ in range(200)]
    assert values == [index / 2 for index in range(200)]
    assert station.mav.total_receive_errors == 0


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--data-listen", "port"], "--data-listen: 'port' is not an address"),
        (["--data-to", "localhost:0"], "--data-to: the port in 'localhost:0' must be from 1"),
        (["--data-max-age", "1ms"], "the age limit for data must be from 10ms to 30s"),
        (["--data-to", "9"] * 17, "at most 16 tunnels"),
    ],
)
def test_a_bad_flag_names_its_cause(flags, cause, capfd):
    for command in (["send", "scene", "127.0.0.1:9"], ["receive", "127.0.0.1:0"]):
        assert main([*command, *flags]) == 2
        assert cause in capfd.readouterr().err
