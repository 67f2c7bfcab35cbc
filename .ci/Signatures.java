import dev.reprise.fit.Internal;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;

/** Prints the public API that lies in some folders of classes, one signature to a line. */
final class Signatures {
    private static final String PUBLIC = "dev\\.reprise\\.((fit|io|spark)\\.[A-Z][\\w$]*|device\\.DeviceException)";

    public static void main(String[] folders) throws Exception {
        for (String folder : folders) {
            try (Stream<Path> files = Files.walk(Path.of(folder))) {
                for (Path file : files.toList()) {
                    String name = Path.of(folder)
                            .relativize(file)
                            .toString()
                            .replace('/', '.')
                            .replaceFirst("\\.class$", "");
                    if (name.matches(PUBLIC)) {
                        print(Class.forName(name, false, Signatures.class.getClassLoader()));
                    }
                }
            }
        }
    }

    private static boolean promised(Class<?> type) {
        return type == null
                || Modifier.isPublic(type.getModifiers())
                        && !type.isAnnotationPresent(Internal.class)
                        && promised(type.getEnclosingClass());
    }

    private static void print(Class<?> type) {
        if (!promised(type) || type == Internal.class) {
            return;
        }
        Stream<String> parents = Stream.concat(
                        Stream.ofNullable(type.getGenericSuperclass()), Arrays.stream(type.getGenericInterfaces()))
                .map(parent -> type.getName() + " is " + parent.getTypeName())
                .filter(line -> !line.matches(".* (java.lang.(Object|Record|Enum<.*)|dev.reprise.fit.Options)"));
        Stream<String> calls = Stream.<Executable>concat(
                        Arrays.stream(type.getDeclaredConstructors()), Arrays.stream(type.getDeclaredMethods()))
                .filter(each -> Modifier.isPublic(each.getModifiers())
                        && !each.isSynthetic()
                        && !each.isAnnotationPresent(Internal.class)
                        && !each.getName().matches("equals|hashCode|toString|values|valueOf"))
                .map(Executable::toGenericString);
        Stream<String> fields = Arrays.stream(type.getDeclaredFields())
                .filter(each -> Modifier.isPublic(each.getModifiers()))
                .map(Field::toGenericString);
        Stream.of(Stream.of(type.toGenericString()), parents, calls, fields)
                .flatMap(lines -> lines)
                .forEach(line ->
                        System.out.println(line.replaceAll("^public |\\b(dev\\.reprise|java\\.(lang|util))\\.", "")));
    }
}
