package dev.keyspace.hibernate;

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
            .importPackages("dev.keyspace.hibernate");

    @Test
    void packagesFormNoCycle() {
        slices().matching("dev.(**)").should().beFreeOfCycles().check(MODULE);
    }

    @Test
    void usesOnlyTheSpiAndTheLogOfCoresInternals() {
        noClasses()
                .should()
                .dependOnClassesThat(resideInAPackage("dev.keyspace.internal..")
                        .and(resideOutsideOfPackages("dev.keyspace.internal.spi", "dev.keyspace.internal.log")))
                .check(MODULE);
    }

    @Test
    void usesOnlyTheSpiOfAutoconfiguresInternals() {
        noClasses()
                .should()
                .dependOnClassesThat(resideInAPackage("dev.keyspace.spring.internal..")
                        .and(resideOutsideOfPackages("dev.keyspace.spring.internal.spi")))
                .check(MODULE);
    }
}
