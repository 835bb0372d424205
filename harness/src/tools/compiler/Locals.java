import com.sun.jdi.AbsentInformationException;
import com.sun.jdi.ArrayReference;
import com.sun.jdi.Bootstrap;
import com.sun.jdi.DoubleValue;
import com.sun.jdi.FloatValue;
import com.sun.jdi.InconsistentDebugInfoException;
import com.sun.jdi.LocalVariable;
import com.sun.jdi.Location;
import com.sun.jdi.Method;
import com.sun.jdi.ObjectReference;
import com.sun.jdi.PrimitiveValue;
import com.sun.jdi.StackFrame;
import com.sun.jdi.Value;
import com.sun.jdi.VirtualMachine;
import com.sun.jdi.connect.Connector;
import com.sun.jdi.connect.ListeningConnector;
import com.sun.jdi.event.BreakpointEvent;
import com.sun.jdi.event.ClassPrepareEvent;
import com.sun.jdi.event.Event;
import com.sun.jdi.event.EventSet;
import com.sun.jdi.event.VMDisconnectEvent;
import com.sun.jdi.request.ClassPrepareRequest;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.regex.Pattern;

/** Runs a program under JDI, and prints the locals of every frame each time that it calls `probe`. */
final class Locals {
    /** The program's own structs. */
    private static final Pattern STRUCT = Pattern.compile("S\\d+(_\\d+)?");
    /** What debuggers show as its one field: a captured `var`, a boxed number, and the program's enums. */
    private static final Pattern BOX = Pattern.compile("kotlin\\.jvm\\.internal\\.Ref\\$\\w+|kotlin\\.U(Byte|Short|Int|Long)"
        + "|java\\.lang\\.(Byte|Short|Integer|Long|Boolean|Character|Float|Double)|Compass|Grade");

    private Locals() { }

    /** The arguments are the program's command, with `AGENT` where the debugger's option goes. */
    public static void main(String[] arguments) throws Exception {
        ListeningConnector connector = Bootstrap.virtualMachineManager().listeningConnectors().stream()
            .filter(found -> found.name().equals("com.sun.jdi.SocketListen")).findFirst().orElseThrow();
        Map<String, Connector.Argument> settings = connector.defaultArguments();
        settings.get("localAddress").setValue("127.0.0.1");
        String address = connector.startListening(settings);
        String port = address.substring(address.lastIndexOf(':') + 1);
        List<String> command = new ArrayList<>(List.of(arguments));
        command.set(command.indexOf("AGENT"), "-agentlib:jdwp=transport=dt_socket,address=127.0.0.1:" + port);
        Process program = new ProcessBuilder(command).inheritIO().start();
        // If it dies before it connects, nothing else would end the wait.
        program.onExit().thenRun(() -> System.exit(program.exitValue()));
        follow(connector.accept(settings));
        System.exit(program.waitFor());
    }

    private static void follow(VirtualMachine machine) throws Exception {
        ClassPrepareRequest request = machine.eventRequestManager().createClassPrepareRequest();
        request.addClassFilter("*Kt");
        request.enable();
        while (true) {
            EventSet events = machine.eventQueue().remove();
            for (Event event : events) {
                if (event instanceof VMDisconnectEvent) {
                    return;
                } else if (event instanceof ClassPrepareEvent) {
                    for (Method probe : ((ClassPrepareEvent) event).referenceType().methodsByName("probe")) {
                        machine.eventRequestManager().createBreakpointRequest(probe.locationOfCodeIndex(0)).enable();
                    }
                } else if (event instanceof BreakpointEvent) {
                    List<StackFrame> frames = ((BreakpointEvent) event).thread().frames();
                    StringBuilder text = new StringBuilder();
                    for (StackFrame frame : frames.subList(1, frames.size())) {
                        // A coroutine is started by reflection, and a native frame has no pc.
                        if (frame.location().method().isNative()) {
                            break;
                        }
                        describe(frame, text);
                    }
                    System.out.print(text);
                    System.out.flush();
                }
            }
            try {
                events.resume();
            } catch (com.sun.jdi.VMDisconnectedException ended) {
                return;
            }
        }
    }

    private static void describe(StackFrame frame, StringBuilder text) throws ReflectiveOperationException {
        Location location = frame.location();
        text.append("frame ").append(location.declaringType().name()).append('.').append(location.method().name());
        text.append(' ').append(location.codeIndex());
        for (Map.Entry<LocalVariable, Value> local : values(frame, text).entrySet()) {
            String value = printed(local.getValue());
            if (value != null) {
                // Inlining repeats names, so only the slot tells variables apart, and JDI has no method for it.
                Field slot = local.getKey().getClass().getDeclaredField("slot");
                slot.setAccessible(true);
                text.append(' ').append(slot.getInt(local.getKey()));
                text.append('=').append(value);
            }
        }
        text.append('\n');
    }

    /** Null for what is none of the program's values. A float is given by its bits. */
    private static String printed(Value value) {
        if (value instanceof FloatValue) {
            return "F" + Integer.toUnsignedLong(Float.floatToRawIntBits(((FloatValue) value).value()));
        } else if (value instanceof DoubleValue) {
            return "D" + Long.toUnsignedString(Double.doubleToRawLongBits(((DoubleValue) value).value()));
        } else if (value instanceof PrimitiveValue) {
            return value.type().signature() + ((PrimitiveValue) value).longValue();
        } else if (value instanceof ArrayReference) {
            return braced(((ArrayReference) value).getValues());
        } else if (value == null) {
            return null;
        }
        String name = value.type().name();
        if (BOX.matcher(name).matches()) {
            return printed(fields((ObjectReference) value).get(0));
        }
        return STRUCT.matcher(name).matches() ? braced(fields((ObjectReference) value)) : null;
    }

    private static List<Value> fields(ObjectReference object) {
        List<Value> values = new ArrayList<>();
        object.referenceType().fields().stream().filter(field -> !field.isStatic())
            .forEach(field -> values.add(object.getValue(field)));
        return values;
    }

    private static String braced(List<Value> parts) {
        StringJoiner text = new StringJoiner(",", "{", "}");
        for (Value part : parts) {
            String printed = printed(part);
            if (printed == null) {
                return null;
            }
            text.add(printed);
        }
        return parts.isEmpty() ? null : text.toString();
    }

    /** One variable whose slot holds nothing of its type makes the JVM refuse all. Each such is named in `text`. */
    private static Map<LocalVariable, Value> values(StackFrame frame, StringBuilder text) {
        try {
            return frame.getValues(visible(frame));
        } catch (InconsistentDebugInfoException some) {
            Map<LocalVariable, Value> values = new HashMap<>();
            for (LocalVariable variable : visible(frame)) {
                try {
                    values.put(variable, frame.getValue(variable));
                } catch (InconsistentDebugInfoException thisOne) {
                    text.append(" !").append(variable.name());
                }
            }
            return values;
        }
    }

    /** Unlike `visibleVariables`, it keeps those that a namesake hides. */
    private static List<LocalVariable> visible(StackFrame frame) {
        try {
            List<LocalVariable> variables = new ArrayList<>(frame.location().method().variables());
            variables.removeIf(variable -> !variable.isVisible(frame));
            return variables;
        } catch (AbsentInformationException none) {
            return List.of();
        }
    }
}
