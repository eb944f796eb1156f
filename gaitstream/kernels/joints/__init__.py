"""The pitch of body segments from their IMUs, whose differences are the joint angles."""
