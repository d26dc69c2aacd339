from .action import Action

ACTIONS: tuple[Action, ...] = ()
