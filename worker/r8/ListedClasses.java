package droidpkg.r8;

import com.android.tools.r8.ClassFileResourceProvider;
import com.android.tools.r8.ProgramResource;
import java.util.function.Consumer;

/**
 * A provider from which R8 can take all the classes at once. That lets it parse them on every core; otherwise it warns.
 */
interface ListedClasses extends ClassFileResourceProvider {
  @Override
  default void getProgramResources(Consumer<ProgramResource> consumer) {
    for (String descriptor : getClassDescriptors()) consumer.accept(getProgramResource(descriptor));
  }
}
