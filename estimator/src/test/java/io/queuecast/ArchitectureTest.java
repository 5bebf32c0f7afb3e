package io.queuecast;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final List<String> TOP_DOWN =
      List.of(
          "forecast",
          "simulation",
          "network",
          "horizon",
          "fit",
          "queue",
          "traffic",
          "state",
          "numerics");
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.queuecast");

  @Test
  void importsPointDown() {
    for (int i = 1; i < TOP_DOWN.size(); i++) {
      String[] above =
          TOP_DOWN.subList(0, i).stream()
              .map(name -> "io.queuecast." + name)
              .toArray(String[]::new);
      noClasses()
          .that()
          .resideInAPackage("io.queuecast." + TOP_DOWN.get(i))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(above)
          .check(CLASSES);
    }
  }

  @Test
  void theLibraryNeitherPrintsNorReadsTheClock() {
    noClasses()
        .should()
        .callMethod(System.class, "currentTimeMillis")
        .orShould()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .callMethod(Instant.class, "now")
        .orShould()
        .accessField(System.class, "out")
        .orShould()
        .accessField(System.class, "err")
        .check(CLASSES);
  }
}
