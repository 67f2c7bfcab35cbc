package dev.reprise;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.Dependency;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.reprise.device.Device;
import dev.reprise.fit.Dataset;
import dev.reprise.glm.Family;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.RowSource;
import dev.reprise.glm.Rows;
import dev.reprise.glm.SmoothPart;
import dev.reprise.matrix.Matrix;
import dev.reprise.solve.Context;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final List<String> LAYERS = List.of(
            "cli",
            "report",
            "io",
            "io.table",
            "io.format",
            "io.source",
            "fit",
            "score",
            "solve.composite",
            "solve.many",
            "solve.effects",
            "solve.path",
            "solve.resident",
            "solve.host",
            "solve.descent",
            "solve.driver",
            "solve.interior",
            "solve.linear",
            "solve",
            "engine",
            "restart",
            "method",
            "glm",
            "problem",
            "device",
            "matrix");

    private static final JavaClasses CLASSES = new ClassFileImporter()
            .importUrl(Dataset.class.getProtectionDomain().getCodeSource().getLocation());

    private static String layer(JavaClass type) {
        return type.getPackageName()
                .replaceFirst("^dev\\.reprise\\.", "")
                .replaceFirst("^(cli|device|glm|matrix|io\\.format)\\..*", "$1");
    }

    /** The promised types of fit can never move, so they do not count. */
    @Test
    void noPackageHasMoreThanThirtyFiveFiles() {
        assertThat(CLASSES.stream()
                        .filter(type -> type.isTopLevelClass()
                                && !(layer(type).equals("fit")
                                        && type.getModifiers()
                                                .contains(com.tngtech.archunit.core.domain.JavaModifier.PUBLIC)))
                        .collect(Collectors.groupingBy(JavaClass::getPackageName, Collectors.counting())))
                .hasSizeGreaterThan(LAYERS.size())
                .allSatisfy((name, files) -> assertThat(files).as(name).isLessThanOrEqualTo(35));
    }

    @Test
    void nothingAsksWhichLossPenaltyRowsOrDeviceItHas() {
        List<Class<?>> kinds =
                List.of(Family.class, SmoothPart.class, Penalty.class, Rows.class, RowSource.class, Device.class);
        assertThat(CLASSES.stream().flatMap(type -> type.getInstanceofChecks().stream()))
                .isNotEmpty()
                .noneMatch(check -> kinds.stream().anyMatch(check.getRawType()::isAssignableTo));
        assertThat(CLASSES.stream()
                        .flatMap(type -> type.getMethodCallsFromSelf().stream())
                        .filter(call -> call.getTargetOwner().isAssignableTo(Family.class)
                                && call.getName().equals("quadratic")))
                .hasSizeBetween(1, 3);
    }

    @Test
    void theSolversNameNoConcreteMatrix() {
        assertThat(CLASSES.stream()
                        .filter(type -> layer(type).matches("solve.*|engine|glm"))
                        .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
                        .map(Dependency::getTargetClass))
                .anyMatch(target -> target.isEquivalentTo(Matrix.class))
                .noneMatch(target -> target.isAssignableTo(Matrix.class) && !target.isEquivalentTo(Matrix.class));
    }

    private static String file(JavaClass type) {
        return type.getName().replaceFirst("\\$.*", "");
    }

    @Test
    void noTwoClassesOfSolveCallEachOther() {
        Set<List<String>> calls = CLASSES.stream()
                .filter(type -> layer(type).startsWith("solve"))
                .flatMap(type -> type.getAccessesFromSelf().stream())
                .map(access -> List.of(file(access.getOriginOwner()), file(access.getTargetOwner())))
                .filter(call -> !call.get(0).equals(call.get(1)))
                .collect(Collectors.toSet());
        assertThat(calls)
                .hasSizeGreaterThan(300)
                .filteredOn(call -> calls.contains(List.of(call.get(1), call.get(0))))
                .isEmpty();
    }

    @Test
    void onlyTheDispatcherStartsASolve() {
        assertThat(CLASSES.get(Context.class).getConstructorCallsToSelf().stream()
                        .map(call -> call.getOriginOwner().getSimpleName()))
                .containsOnly("Dispatcher", "Context");
    }

    @Test
    void importsOnlyGoDownTheLayers() {
        List<Dependency> imports = CLASSES.stream()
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
        boolean backEnd = to.getPackageName().matches("dev\\.reprise\\.device\\.(cpu|cuda).*");
        return LAYERS.contains(layer(from))
                && LAYERS.indexOf(layer(from)) <= LAYERS.indexOf(layer(to))
                && (!layer(from).equals("restart") || layer(to).equals("restart"))
                && !(backEnd && List.of("engine", "method", "glm", "problem").contains(layer(from)));
    }
}
