"""The constants that trade one kind of work on a cluster for another."""

LOCAL_EFFORT = 0.2  # of a search, and of each tree, before workers help with it
LEADING_SHARE = 0.3  # of the recent effort, from which a tree's nodes are lent
WINDOW_EFFORT, FORGOTTEN_EFFORT = 1.0, 1e-3  # what is recent, and what has faded away
SHORT_SECONDS, LONG_SECONDS = 0.2, 1.0  # of a task, while nodes are scarce and while they abound
SECONDS_PER_SLOT = 0.02  # on a large cluster tasks are longer, to spare the coordinator
OVERDUE_SECONDS = 5.0  # of silence beyond a task's time, after which its nodes are taken back
FROZEN_SECONDS = 3.0  # without a worker's heartbeat; longer on a large cluster, where it is rarer
POLL_SECONDS = 0.5  # between two exchanges of sets and cutoffs
BEAT_SECONDS = 0.02  # between two looks at the tasks and at the clock
PROMPT_SECONDS = 0.3  # the wait for an answer that we can do without
PATIENCE_SECONDS = 3.0  # lent nodes are taken back if the scheduler is silent for longer
SILENCE_SECONDS = 30.0  # a scheduler that is silent for longer is given up
