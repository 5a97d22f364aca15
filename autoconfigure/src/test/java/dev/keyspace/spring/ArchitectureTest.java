package dev.keyspace.spring;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArchitectureTest {
    private static final String INTERNAL = "dev.keyspace.spring.internal.";
    private static final JavaClasses MODULE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.keyspace.spring");

    @Test
    void packagesFormNoCycle() {
        slices().matching("dev.(**)").should().beFreeOfCycles().check(MODULE);
    }

    @ParameterizedTest
    @CsvSource({
        "spi, ''",
        "transaction, ''",
        "cache, spi transaction",
        "intercept, cache transaction",
        "fastpath, intercept cache",
        "proxy, fastpath intercept"
    })
    void aPackageOfTheLoadPathUsesOnlyThoseBelowIt(String name, String below) {
        String[] allowed = Stream.of((name + " " + below).split(" "))
                .map(each -> INTERNAL + each)
                .toArray(String[]::new);
        noClasses()
                .that()
                .resideInAPackage(INTERNAL + name)
                .should()
                .dependOnClassesThat(resideInAPackage("dev.keyspace.spring..").and(resideOutsideOfPackages(allowed)))
                .check(MODULE);
    }

    @Test
    void onlyTheProxiesKnowOfTheFastPath() {
        noClasses()
                .that()
                .resideOutsideOfPackages(INTERNAL + "fastpath", INTERNAL + "proxy")
                .should()
                .dependOnClassesThat()
                .resideInAPackage(INTERNAL + "fastpath")
                .check(MODULE);
    }

    @Test
    void usesOnlyTheSpiAndTheLogOfCoresInternals() {
        noClasses()
                .should()
                .dependOnClassesThat(resideInAPackage("dev.keyspace.internal..")
                        .and(resideOutsideOfPackages("dev.keyspace.internal.spi", "dev.keyspace.internal.log")))
                .check(MODULE);
    }
}
