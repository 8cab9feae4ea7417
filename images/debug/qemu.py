# QEMU has no ptrace. These commands start the program under its gdb stub instead, and connect to that.
import os
import shlex
import subprocess
import time

import gdb


def connect(arguments):
    program = gdb.current_progspace().filename
    if not program:
        raise gdb.GdbError("No program to run. Start with: gdb --args php script.php")
    if arguments:
        gdb.execute("set args " + arguments)
    if gdb.selected_inferior().pid:
        gdb.execute("with confirm off -- kill", to_string=True)

    socket = "/tmp/gdb-%d-%d" % (os.getpid(), time.monotonic_ns())
    # Without QEMU_UNSET_ENV, every child of the program would wait for a debugger of its own.
    environment = dict(os.environ, QEMU_GDB=socket, QEMU_UNSET_ENV="QEMU_GDB,QEMU_UNSET_ENV")
    # gdb.parameter("args") is empty when they came from --args.
    arguments = gdb.execute("show args", to_string=True).partition('"')[2].rpartition('"')[0]
    command = " ".join(["exec", gdb.parameter("exec-wrapper") or "", shlex.quote(program), arguments])
    emulator = subprocess.Popen(command, shell=True, env=environment)
    deadline = time.monotonic() + 30
    while not listening(socket):
        if emulator.poll() is not None or time.monotonic() > deadline:
            emulator.kill()
            raise gdb.GdbError("The emulator opened no gdb stub. Only QEMU 5.1 and later can.")
        time.sleep(0.02)
    gdb.execute("target remote " + socket, to_string=True)
    os.unlink(socket)


def listening(socket):
    with open("/proc/net/unix") as sockets:
        return any(fields[-1] == socket and fields[3] == "00010000" for fields in map(str.split, sockets))


class Start(gdb.Command):
    """Start the program under QEMU's gdb stub. Arguments replace the program's own."""

    def __init__(self, name, *then):
        super().__init__(name, gdb.COMMAND_RUNNING)
        self.then = then

    def invoke(self, arguments, from_tty):
        self.dont_repeat()
        try:
            connect(arguments)
            for command in self.then:
                gdb.execute(command, from_tty)
        except gdb.error as error:
            # Any other kind is printed as a fault of this script.
            raise gdb.GdbError(str(error))


gdb.execute("set sysroot /")
Start("run", "continue")
Start("start", "tbreak main", "continue")
Start("starti")
