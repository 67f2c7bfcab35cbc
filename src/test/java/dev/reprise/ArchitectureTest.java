package dev.reprise;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.Dependency;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.reprise.fit.Dataset;
import java.util.List;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final List<String> LAYERS =
            List.of("cli", "report", "io", "fit", "engine", "restart", "method", "problem", "device", "matrix");

    private static String layer(JavaClass type) {
        return type.getPackageName().split("\\.")[2];
    }

    @Test
    void importsOnlyGoDownTheLayers() {
        JavaClasses classes = new ClassFileImporter()
                .importUrl(Dataset.class.getProtectionDomain().getCodeSource().getLocation());
        List<Dependency> imports = classes.stream()
                .filter(type -> type.getPackageName().startsWith("dev.reprise."))
                .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
                .filter(each -> each.getTargetClass().getPackageName().startsWith("dev.reprise."))
                .toList();
        assertThat(imports)
                .hasSizeGreaterThan(1000)
                .filteredOn(each -> !allowed(each.getOriginClass(), each.getTargetClass()))
                .isEmpty();
    }

    private static boolean allowed(JavaClass from, JavaClass to) {
        boolean backEnd = to.getPackageName().matches("dev\\.reprise\\.device\\.(cpu|cuda)");
        return LAYERS.contains(layer(from))
                && LAYERS.indexOf(layer(from)) <= LAYERS.indexOf(layer(to))
                && (!layer(from).equals("restart") || layer(to).equals("restart"))
                && !(backEnd && List.of("engine", "method", "problem").contains(layer(from)));
    }
}
