package dev.keyspace;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.fields;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses CORE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.keyspace");

    /** Each package may use those in the rows above its own. */
    private static final List<List<String>> LAYERS = List.of(
            List.of("log", "concurrent", "settings"),
            List.of("time"),
            List.of("memory", "table"),
            List.of("eviction", "expiry"),
            List.of("store"),
            List.of("snapshot", "advisor"),
            List.of("spi"),
            List.of("cache"),
            List.of("load"));

    /** The public types that internal code may use: they hold values or are the application's callbacks. */
    private static final Class<?>[] VALUE_TYPES = {
        CacheSettings.class,
        KeyspaceSettings.class,
        EvictionPolicy.class,
        RefusalReason.class,
        RemovalCause.class,
        Codec.class,
        RemovalListener.class,
        TtlFunction.class
    };

    @Test
    void internalPackagesUseOnlyLowerLayersAndPublicValueTypes() {
        List<String> below = new ArrayList<>();
        for (List<String> layer : LAYERS) {
            List<String> packages = layer.stream()
                    .map(name -> "dev.keyspace.internal." + name + "..")
                    .toList();
            for (String own : packages) {
                classes()
                        .that()
                        .resideInAPackage(own)
                        .should()
                        .onlyDependOnClassesThat(resideOutsideOfPackage("dev.keyspace..")
                                .or(resideInAPackage(own))
                                .or(resideInAnyPackage(below.toArray(String[]::new)))
                                .or(belongToAnyOf(VALUE_TYPES)))
                        .check(CORE);
            }
            below.addAll(packages);
        }
        below.add("dev.keyspace");
        classes().should().resideInAnyPackage(below.toArray(String[]::new)).check(CORE);
    }

    /** This reads the class files, because ArchUnit does not see the use of a constant that the compiler has inlined. */
    @Test
    void publicValueTypesUseNoInternalPackageButSettings() throws IOException {
        for (Class<?> type : VALUE_TYPES) {
            try (InputStream classFile = type.getResourceAsStream(type.getSimpleName() + ".class")) {
                assertThat(Pattern.compile("dev/keyspace/internal/(?!settings/)[\\w/]+")
                                .matcher(new String(classFile.readAllBytes(), StandardCharsets.ISO_8859_1))
                                .results()
                                .map(MatchResult::group))
                        .as("internal classes that " + type.getSimpleName() + " uses")
                        .isEmpty();
            }
        }
    }

    @Test
    void thePublicPackageHoldsOnlyPublicTypes() {
        classes()
                .that()
                .resideInAPackage("dev.keyspace")
                .and()
                .areTopLevelClasses()
                .and()
                .doNotHaveSimpleName("package-info")
                .should()
                .bePublic()
                .check(CORE);
    }

    @Test
    void onlyConstantsArePublicFields() {
        fields().that().arePublic().should().beStatic().check(CORE);
    }

    @Test
    void coreUsesOnlyTheJdkAndNullnessAnnotations() {
        classes()
                .should()
                .onlyDependOnClassesThat()
                .resideInAnyPackage(
                        "dev.keyspace..", "java..", "javax.management..", "com.sun.management", "org.jspecify..", "")
                .check(CORE);
    }

    @Test
    void staticFieldsAreFinal() {
        fields().that().areStatic().should().beFinal().check(CORE);
    }
}
