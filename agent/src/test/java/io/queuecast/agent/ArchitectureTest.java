package io.queuecast.agent;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.time.Instant;
import java.time.InstantSource;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.queuecast.agent");

  @Test
  void noPackagesFormACycle() {
    slices().matching("io.queuecast.agent.(**)").should().beFreeOfCycles().check(CLASSES);
  }

  @Test
  void eventTimeAndInputKnowNoKafka() {
    noClasses()
        .that()
        .resideInAnyPackage(
            "..agent.feed..", "..agent.ingest..", "..agent.results..", "..agent.snapshot..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache.kafka..", "..agent.kafka..")
        .check(CLASSES);
  }

  @Test
  void thePipelineIsGivenItsClock() {
    noClasses()
        .that()
        .resideInAnyPackage("..agent.feed..", "..agent.kafka..", "..agent.results..")
        .should()
        .callMethod(System.class, "currentTimeMillis")
        .orShould()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .callMethod(Instant.class, "now")
        .orShould()
        .callMethod(InstantSource.class, "system")
        .check(CLASSES);
  }
}
