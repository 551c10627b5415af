# cython: language_level=3, binding=True, auto_pickle=False
"""The compiled fast path for sending, counting bits, delivering and resuming.

It does only what is plainly allowed. On anything unusual, and on every violation, it calls the
Python method of the same name before it has changed anything. So each rule and each message is
written once, in node.py, bits.py and scheduler.py, which are the ones to read first.
"""

from functools import update_wrapper

from cpython.dict cimport PyDict_Contains, PyDict_GetItemWithError, PyDict_Next, PyDict_SetItem
from cpython.list cimport PyList_GET_ITEM
from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.object cimport Py_EQ, Py_GT, PyObject, PyObject_RichCompareBool
from cpython.ref cimport Py_DECREF
from cpython.tuple cimport PyTuple_GET_ITEM


cdef extern from "Python.h":
    """
    static int bit_length(unsigned long long x) {
    #if defined(__GNUC__)
        return x ? 64 - __builtin_clzll(x) : 0;
    #else
        int bits = 0;
        for (; x; x >>= 1) bits++;
        return bits;
    #endif
    }
    static void prefetch(void *start, int lines) {
    #if defined(__GNUC__)
        for (int i = 0; i < lines; i++) __builtin_prefetch((char *)start + 64 * i);
    #endif
    }
    #define table_of(dict) (((PyDictObject *)(dict))->ma_keys)
    """
    void prefetch(void *start, int lines)
    void *table_of(object dict)
    int bit_length(unsigned long long x)
    # Resumes a generator, and tells of a return without the cost of raising StopIteration.
    int PyIter_Send(object generator, object value, PyObject **result) except -1
    int PYGEN_RETURN


# The fields that fields.py lists.

cdef class AccountFields:
    cdef public long long messages, bits, max_message_bits
    cdef public object sent_at


cdef class MediumFields:
    cdef public object mail, round
    cdef public bint observed


cdef class WaitFields:
    cdef public object until


cdef class NodeFields:
    cdef public object _account, _alarm, _engine, _generator, _id, _neighbors, _outbox
    cdef public object _reach, _rng, _sent_at, input, output


# What the Python modules hand over when they are imported.

cdef dict SIZERS
cdef object sum_of_fields, bit_size
cdef object Node, PlainNode, Wait, FOR_MAIL, NEVER, INTERRUPTS
cdef Py_ssize_t SCANNED_DEGREE


def connect_bits(sizers, tuple_sizer, any_sizer):
    global SIZERS, sum_of_fields, bit_size
    SIZERS, sum_of_fields, bit_size = sizers, tuple_sizer, any_sizer


def connect_nodes(node, wait_, for_mail, never, scanned_degree, interrupts):
    """Make the class of nodes in the CONGEST and LOCAL models: Node, with compiled methods."""
    global Node, PlainNode, Wait, FOR_MAIL, NEVER, SCANNED_DEGREE, INTERRUPTS
    Node, Wait, FOR_MAIL, NEVER = node, wait_, for_mail, never
    SCANNED_DEGREE, INTERRUPTS = scanned_degree, interrupts
    members = {"__slots__": (), "__module__": Node.__module__, "__doc__": Node.__doc__}
    for method in (send, broadcast, wait, show):
        members[method.__name__] = update_wrapper(method, getattr(Node, method.__name__))
    PlainNode = type("Node", (Getters, Node), members)


# Counting bits

cdef enum:
    UNKNOWN = 0  # No value has 0 bits.
    DEEPEST = 30


cdef long long size_of(value, int depth) except -1:
    cdef int overflow
    cdef long long number, bits, more
    kind = type(value)
    if kind is int:
        number = PyLong_AsLongLongAndOverflow(value, &overflow)
        if not overflow:
            if number > 0:
                return bit_length(number)
            return bit_length(-<unsigned long long>number) + 1
    elif value is None or kind is bool:
        return 1
    sizer = sum_of_fields if kind is tuple else SIZERS.get(kind)
    if sizer is None or depth > DEEPEST:
        return UNKNOWN
    if sizer is not sum_of_fields:
        return sizer(value)
    bits = 0
    for field in <tuple>value:
        more = size_of(field, depth + 1)
        if more == UNKNOWN:
            return UNKNOWN
        bits += more
    return bits or 1


def quick_size(value):
    """As bit_size, but 0 for a type that bit_size has not met yet."""
    return size_of(value, 0)


# Sending

cdef long long bits_to_charge(NodeFields node, message) except -1:
    """The size of a message that is sure to fit, or else UNKNOWN."""
    cdef long long bits
    if node._outbox is not None or not isinstance(node._account, AccountFields):
        return UNKNOWN
    if not isinstance(node._engine, MediumFields):
        return UNKNOWN
    if not isinstance((<MediumFields>node._engine).mail, dict):
        return UNKNOWN
    try:
        bits = size_of(message, 0)
    except Exception:
        return UNKNOWN
    return bits if bits <= (<AccountFields>node._account).max_message_bits else UNKNOWN


cdef inline object inbox_of(mail, receiver):
    cdef PyObject *found = PyDict_GetItemWithError(mail, receiver)
    if found:
        return <object>found
    inbox = {}
    PyDict_SetItem(mail, receiver, inbox)
    return inbox


cdef inline int charge(NodeFields node, long long messages, long long bits) except -1:
    cdef AccountFields account = <AccountFields>node._account
    account.messages += messages
    account.bits += messages * bits
    account.sent_at = node._sent_at = (<MediumFields>node._engine).round
    return 0


cdef object MISSING = object()


cdef call_as_written(method, node, tuple extra, dict arguments):
    """Let Python itself complain of a call with too few or too many arguments."""
    if extra:
        return method(node, *arguments.values(), *extra)
    return method(node, **{name: x for name, x in arguments.items() if x is not MISSING})


def send(NodeFields self not None, neighbor=MISSING, message=MISSING, *extra):
    cdef long long bits
    if extra or neighbor is MISSING or message is MISSING:
        return call_as_written(Node.send, self, extra, {"neighbor": neighbor, "message": message})
    if type(neighbor) is int and neighbor in self._reach:
        bits = bits_to_charge(self, message)
        if bits != UNKNOWN:
            inbox = inbox_of((<MediumFields>self._engine).mail, neighbor)
            if type(inbox) is dict and not PyDict_Contains(inbox, self._id):
                PyDict_SetItem(inbox, self._id, message)
                charge(self, 1, bits)
                return
    Node.send(self, neighbor, message)


def broadcast(NodeFields self not None, message=MISSING, to=None, *extra):
    cdef long long bits
    cdef PyObject *inbox
    if extra or message is MISSING:
        return call_as_written(Node.broadcast, self, extra, {"message": message, "to": to})
    if to is not None:
        to = tuple(to)
    receivers = self._neighbors if to is None else to
    if type(receivers) is not tuple or (to is not None and not distinct_neighbors(self, to)):
        return Node.broadcast(self, message, to)
    if not <tuple>receivers:
        return
    bits = bits_to_charge(self, message)
    if bits == UNKNOWN:
        return Node.broadcast(self, message, to)
    mail = (<MediumFields>self._engine).mail
    if PyObject_RichCompareBool(self._sent_at, (<MediumFields>self._engine).round, Py_EQ):
        for receiver in <tuple>receivers:
            inbox = PyDict_GetItemWithError(mail, receiver)
            if inbox and self._id in <object>inbox:
                return Node.broadcast(self, message, to)
    for receiver in <tuple>receivers:
        PyDict_SetItem(<dict?>inbox_of(mail, receiver), self._id, message)
    charge(self, len(<tuple>receivers), bits)


cdef bint distinct_neighbors(NodeFields node, tuple receivers) except -1:
    for receiver in receivers:
        if type(receiver) is not int or receiver not in node._reach:
            return False
    return len(receivers) < 2 or len(set(receivers)) == len(receivers)


def wait(NodeFields self not None, until=None):
    if until is None:
        return FOR_MAIL
    if type(until) is not int:
        return Node.wait(self, until)
    cdef WaitFields request = WaitFields.__new__(Wait)
    request.until = until
    return request


def show(NodeFields self not None, /, **facts):
    if not isinstance(self._engine, MediumFields) or (<MediumFields>self._engine).observed:
        Node.show(self, **facts)


cdef class Getters(NodeFields):
    """The properties of Node that protocols read in every round. Python refuses to set them."""

    @property
    def id(self):
        return self._id

    @id.setter
    def id(self, value):
        Node.id.__set__(self, value)

    @property
    def neighbors(self):
        return self._neighbors

    @neighbors.setter
    def neighbors(self, value):
        Node.neighbors.__set__(self, value)

    @property
    def round(self):
        if isinstance(self._engine, MediumFields):
            return (<MediumFields>self._engine).round
        return self._engine.round

    @round.setter
    def round(self, value):
        Node.round.__set__(self, value)


# Making and resuming nodes

def numbered_neighborhoods(adjacency, list ids not None):
    """As Network.neighborhoods, for an undirected graph whose labels are the IDs."""
    cdef list neighbors
    for label, adjacent in adjacency:
        id = ids[<Py_ssize_t>label]
        neighbors = []
        for other in adjacent:
            # An edge may name node 1 as 1.0 or a NumPy integer. And with one object for each ID,
            # a look-up in the mail finds its key by identity.
            other = ids[<Py_ssize_t>(other if type(other) is int else int(other))]
            if other is not id:
                neighbors.append(other)
        neighbors.sort()
        yield id, tuple(neighbors)


def create_nodes(scheduler, neighborhoods):
    """As Node.__init__, for each ID with its neighbours."""
    cdef NodeFields node
    nodes, ledger = {}, scheduler.ledger
    for id, neighbors in neighborhoods:
        node = NodeFields.__new__(PlainNode)  # Every field starts as None.
        node._engine, node._account, node._id, node._neighbors = scheduler, ledger, id, neighbors
        node._reach = frozenset(neighbors) if len(neighbors) > SCANNED_DEGREE else neighbors
        node._sent_at = node._alarm = NEVER
        nodes[id] = node
    return nodes


cdef int fetch_ahead(list nodes, list inboxes, Py_ssize_t i) except -1:
    """Have the processor fetch what the nodes after the i-th will read.

    In a large network, waiting for memory is most of a node's turn. Each step here follows
    pointers that the step before it fetched a few turns ago.
    """
    cdef Py_ssize_t place = 0
    cdef PyObject *message
    prefetch(PyList_GET_ITEM(nodes, i + 9), 2)
    prefetch(PyList_GET_ITEM(inboxes, i + 9), 1)
    cdef NodeFields node = <NodeFields>nodes[i + 6]
    prefetch(<void *>node._generator, 4)
    prefetch(<void *>node._neighbors, 2)
    if type(inboxes[i + 6]) is dict:
        prefetch(table_of(inboxes[i + 6]), 3)
    neighbors = (<NodeFields>nodes[i + 3])._neighbors
    if type(neighbors) is tuple and len(<tuple>neighbors) <= SCANNED_DEGREE:
        for place in range(len(<tuple>neighbors)):
            prefetch(PyTuple_GET_ITEM(neighbors, place), 1)
    place, inbox = 0, inboxes[i + 3]
    if type(inbox) is dict:
        while PyDict_Next(inbox, &place, NULL, &message):
            prefetch(message, 1)
    return 0


def run_nodes(MediumFields scheduler not None, list due not None, mail):
    """As Scheduler.run_nodes."""
    cdef dict nodes = scheduler.nodes, sleepers = scheduler._sleepers
    cdef list awake = scheduler.awake
    cdef NodeFields node
    cdef PyObject *found
    cdef PyObject *result
    cdef Py_ssize_t halted = 0
    cdef int outcome
    if not isinstance(mail, dict):
        raise TypeError("mail must be a dict")
    now = scheduler.round
    soonest = now + 1
    cdef bint starting = not now
    cdef list turns = [], inboxes = []
    for id in due:
        turns.append(<NodeFields?>nodes[id])
        found = PyDict_GetItemWithError(mail, id)
        inboxes.append(<object>found if found else None)
    cdef Py_ssize_t i, count = len(turns)
    try:
        for i in range(count):
            if i + 9 < count:
                fetch_ahead(turns, inboxes, i)
            node = <NodeFields>turns[i]
            generator = node._generator
            if generator is None:
                continue
            inbox = None if starting else inboxes[i] or {}
            try:
                outcome = PyIter_Send(generator, inbox, &result)
                request = <object>result
                Py_DECREF(request)  # `request` has taken a reference of its own.
                if outcome == PYGEN_RETURN:
                    node.output, node._generator, node._alarm = request, None, NEVER
                    halted += 1
                elif request is None:
                    awake.append(due[i])
                    node._alarm = NEVER
                elif request is FOR_MAIL:
                    node._alarm = NEVER
                elif type(request) is Wait:
                    until = (<WaitFields>request).until
                    if not PyObject_RichCompareBool(until, now, Py_GT):
                        until = soonest
                    if not PyObject_RichCompareBool(node._alarm, until, Py_EQ):
                        node._alarm = until
                        (sleepers.get(until) or scheduler._new_alarm(until)).append(node)
                else:
                    scheduler._refuse_yield(node, request)
            except Exception as error:
                return scheduler._blame(node, error)
            except INTERRUPTS as interrupt:
                scheduler._note_interrupt(node, interrupt)
                raise
    finally:
        scheduler.running -= halted


def list_messages(mail, dict nodes not None, message_type):
    """As Engine.messages_in, unsorted."""
    messages, new = [], tuple.__new__
    for key, inbox in mail.items():
        receiver = (<NodeFields?>nodes[key])._id
        for sender, payload in (<dict?>inbox).items():
            bits = size_of(payload, 0) or bit_size(payload)
            messages.append(new(message_type, (sender, receiver, payload, bits)))
    return messages
