package dev.keyspace.spring;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses MODULE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.keyspace.spring");

    @Test
    void packagesFormNoCycle() {
        slices().matching("dev.(**)").should().beFreeOfCycles().check(MODULE);
    }

    @Test
    void theSpiUsesNothingElseOfThisModule() {
        noClasses()
                .that()
                .resideInAPackage("dev.keyspace.spring.internal.spi")
                .should()
                .dependOnClassesThat(resideInAPackage("dev.keyspace.spring..")
                        .and(resideOutsideOfPackages("dev.keyspace.spring.internal.spi")))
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
