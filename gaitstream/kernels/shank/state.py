"""All that the shank tracker remembers."""

from gaitstream.kernels.compiling import record
from gaitstream.kernels.cycle import CYCLE
from gaitstream.kernels.foot.rest import REST
from gaitstream.kernels.phase import FIRST_FREE_LANDMARK
from gaitstream.kernels.screening import IMU_SCREEN
from gaitstream.kernels.shank.lever import LEVER
from gaitstream.kernels.strapdown import STRAPDOWN
from gaitstream.kernels.vectors import QUATERNION, VECTOR

# Stages. SEEKING: waiting for a stance to start from. LANDING: from ic until the step is measured.
SEEKING, STANDING, SWINGING, LANDING = range(4)

# Landmarks for the phase.
(ANKLE_STARTS, ANKLE_HURRIES, TURNS_FORWARD, HALF_WAY, MOST_OF_THE_WAY, FASTEST, SLOWING, BRAKING) = range(
    FIRST_FREE_LANDMARK, FIRST_FREE_LANDMARK + 8
)

# The ankle's movement along the step that it is making.
ANKLE = record(
    position=VECTOR,  # world frame, from its last rest
    velocity=VECTOR,
    heading=VECTOR,  # level, of length one
    travel=float,
    speed=float,
    push=float,  # acceleration along the heading, smoothed
    felt=VECTOR,  # the sensor's acceleration, smoothed
    jolt=float,  # the part of it, up the shank, that the smoothing has not caught up with
    pitch_rate=float,  # of the shank; positive as it swings forward
    last_pitch_rate=float,
)

STANCE = record(
    t_rest=float,  # the last moment with the ankle at rest
    rested_s=float,  # since the last ic
    least=float,  # motion since then
    place=VECTOR,  # of the ankle at `t_rest`
    attitude=QUATERNION,  # likewise
    residual=float,  # the velocity error found at this rest
    t_stirred=float,  # when the ankle's rise began
    peak_rate=float,  # of the shank's fall over the foot
)

SWING = record(
    peak_speed=float,
    t_peak_speed=float,
    peak_rate=float,
    roughness=float,  # the recent size of the jolt
    t_reversed=float,  # when the shank stopped swinging forward; NaN = it hasn't
)

SHANK = record(
    cycle=CYCLE,
    screen=IMU_SCREEN,
    nav=STRAPDOWN,
    coasting=STRAPDOWN,  # the same without this stance's corrections, which presume the lever arm
    rest=REST,
    lever=LEVER,
    ankle=ANKLE,
    stance=STANCE,
    swing=SWING,
    stage=int,
    proven=bool,  # the integration began at a true rest, or a step has borne it out
    calm_s=float,
    departed=QUATERNION,  # the attitude at the rest that this step began from
    usual_length=float,
    clipped_s=float,
)
