package droidpkg.inspect;

import com.android.tools.smali.dexlib2.Opcode;
import com.android.tools.smali.dexlib2.iface.ExceptionHandler;
import com.android.tools.smali.dexlib2.iface.Method;
import com.android.tools.smali.dexlib2.iface.MethodImplementation;
import com.android.tools.smali.dexlib2.iface.instruction.DualReferenceInstruction;
import com.android.tools.smali.dexlib2.iface.instruction.Instruction;
import com.android.tools.smali.dexlib2.iface.instruction.OffsetInstruction;
import com.android.tools.smali.dexlib2.iface.instruction.ReferenceInstruction;
import com.android.tools.smali.dexlib2.iface.reference.FieldReference;
import com.android.tools.smali.dexlib2.iface.reference.MethodReference;
import com.android.tools.smali.dexlib2.iface.reference.StringReference;
import com.android.tools.smali.dexlib2.iface.reference.TypeReference;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What the code of one method uses. */
record Body(List<Use> uses, List<String> strings) {
  enum Kind {
    TYPE,
    NEW,
    FIELD,
    DIRECT_CALL,
    VIRTUAL_CALL
  }

  /** What happens if a use cannot be linked. */
  enum Guard {
    NONE,
    /** A handler catches every Throwable and does not rethrow it. */
    SWALLOWED,
    /** A handler catches a linkage error by name. */
    EXPECTED
  }

  /** {@code member} is null for a use of the type alone. */
  record Use(Kind kind, String type, String member, Guard guard) {}

  private static final Set<String> LINK_ERRORS =
      Set.of(
          "Ljava/lang/LinkageError;",
          "Ljava/lang/NoClassDefFoundError;",
          "Ljava/lang/IncompatibleClassChangeError;",
          "Ljava/lang/NoSuchMethodError;",
          "Ljava/lang/NoSuchFieldError;");

  /** How far into a handler its {@code throw} is looked for. */
  private static final int HANDLER_STEPS = 50;

  static Body of(Method method) {
    Body body = new Body(new ArrayList<>(), new ArrayList<>());
    MethodImplementation code = method.getImplementation();
    if (code == null) return body;
    Map<Integer, Instruction> instructions = new LinkedHashMap<>();
    int end = 0;
    for (Instruction instruction : code.getInstructions()) {
      instructions.put(end, instruction);
      end += instruction.getCodeUnits();
    }
    Guard[] guards = new Guard[end];
    for (var block : code.getTryBlocks()) {
      Guard guard = guardOf(block.getExceptionHandlers(), instructions);
      int start = block.getStartCodeAddress();
      for (int at = start; at < Math.min(end, start + block.getCodeUnitCount()); at++) guards[at] = guard;
    }
    instructions.forEach((at, instruction) -> body.add(instruction, guards[at] == null ? Guard.NONE : guards[at]));
    return body;
  }

  boolean readsSdkLevel() {
    return uses.stream().anyMatch(use -> use.type.equals("Landroid/os/Build$VERSION;"));
  }

  boolean loadsClassesByName() {
    return uses.stream().anyMatch(use -> use.member != null && use.member.matches("(forName|loadClass)\\(.*/Class;"));
  }

  private void add(Instruction instruction, Guard guard) {
    // A call with two references is polymorphic: its method is declared with other parameters.
    if (!(instruction instanceof ReferenceInstruction referring) || instruction instanceof DualReferenceInstruction) return;
    var reference = referring.getReference();
    String opcode = instruction.getOpcode().name;
    if (reference instanceof StringReference string) {
      strings.add(string.getString());
    } else if (reference instanceof TypeReference type) {
      add(opcode.equals("new-instance") ? Kind.NEW : Kind.TYPE, type.getType(), null, guard);
    } else if (reference instanceof FieldReference field) {
      add(Kind.FIELD, field.getDefiningClass(), Types.member(field), guard);
    } else if (reference instanceof MethodReference callee) {
      boolean virtual = opcode.startsWith("invoke-virtual") || opcode.startsWith("invoke-interface");
      add(virtual ? Kind.VIRTUAL_CALL : Kind.DIRECT_CALL, callee.getDefiningClass(), Types.member(callee), guard);
    }
  }

  private void add(Kind kind, String type, String member, Guard guard) {
    String element = type.substring(type.lastIndexOf('[') + 1);
    if (!element.startsWith("L")) return;
    uses.add(element.equals(type) ? new Use(kind, type, member, guard) : new Use(Kind.TYPE, element, null, guard));
  }

  private static Guard guardOf(List<? extends ExceptionHandler> handlers, Map<Integer, Instruction> instructions) {
    for (ExceptionHandler handler : handlers) {
      String type = handler.getExceptionType();
      if (type != null && LINK_ERRORS.contains(type)) return Guard.EXPECTED;
      if (type == null || type.equals("Ljava/lang/Throwable;") || type.equals("Ljava/lang/Error;")) {
        return rethrows(handler.getHandlerCodeAddress(), instructions) ? Guard.NONE : Guard.SWALLOWED;
      }
    }
    return Guard.NONE;
  }

  /** Whether a handler throws again. In dex, that is all that tells {@code finally} from {@code catch (Throwable)}. */
  private static boolean rethrows(int address, Map<Integer, Instruction> instructions) {
    for (int step = 0; step < HANDLER_STEPS && instructions.containsKey(address); step++) {
      Instruction instruction = instructions.get(address);
      Opcode opcode = instruction.getOpcode();
      if (opcode.canContinue()) address += instruction.getCodeUnits();
      else if (instruction instanceof OffsetInstruction jump) address += jump.getCodeOffset();
      else return opcode == Opcode.THROW;
    }
    return false;
  }
}
