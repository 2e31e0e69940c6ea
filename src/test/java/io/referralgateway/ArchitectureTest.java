package io.referralgateway;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.junit.AnalyzeClasses;
import com.tngtech.archunit.junit.ArchTest;
import com.tngtech.archunit.lang.ArchRule;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.store.referral.ReferralSearch;
import io.referralgateway.store.referral.ReferralStore;

@AnalyzeClasses(
    packages = "io.referralgateway",
    importOptions = ImportOption.DoNotIncludeTests.class)
class ArchitectureTest {
  @ArchTest
  static final ArchRule capabilitiesHaveNoCycles =
      slices().matching("io.referralgateway.(*)..").should().beFreeOfCycles();

  @ArchTest
  static final ArchRule packagesHaveNoCycles =
      slices().matching("io.referralgateway.(**)").should().beFreeOfCycles();

  @ArchTest
  static final ArchRule theReferralKnowsNoFrameworkAndNoOtherPackage =
      noClasses()
          .that()
          .resideInAPackage("io.referralgateway.referral")
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(
              "org.apache.camel..",
              "org.springframework..",
              "java.sql..",
              "javax.sql..",
              "ca.uhn.hl7v2..")
          .orShould()
          .dependOnClassesThat(
              JavaClass.Predicates.resideInAPackage("io.referralgateway..")
                  .and(
                      DescribedPredicate.not(
                          JavaClass.Predicates.resideInAPackage("io.referralgateway.referral"))));

  @ArchTest
  static final ArchRule aFormatKnowsNoOtherFormat =
      slices().matching("io.referralgateway.(hl7v2|fhir|direct)..").should().notDependOnEachOther();

  @ArchTest
  static final ArchRule formatsAndPreviewsNeedNoServer =
      noClasses()
          .that()
          .resideInAnyPackage(
              "io.referralgateway.hl7v2..",
              "io.referralgateway.fhir..",
              "io.referralgateway.direct..",
              "io.referralgateway.payload",
              "io.referralgateway.preview")
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(
              "io.referralgateway.store",
              "io.referralgateway.server",
              "org.springframework..",
              "jakarta.jms..");

  @ArchTest
  static final ArchRule sqlIsInTheStore =
      noClasses()
          .that()
          .resideOutsideOfPackage("io.referralgateway.store")
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage("org.springframework.jdbc..", "java.sql..", "javax.sql..");

  /** The dispatcher reads a referral to decide on a try, and writes nothing. */
  @ArchTest
  static final ArchRule whatAPartnerGetsComesThroughTheGate =
      noClasses()
          .that()
          .resideInAnyPackage(
              "io.referralgateway.delivery",
              "io.referralgateway.inbox",
              "io.referralgateway.api",
              "io.referralgateway.web")
          .and()
          .haveNameNotMatching(".*\\.(DisclosureGate|Dispatcher)")
          .should()
          .dependOnClassesThat()
          .belongToAnyOf(ReferralStore.class, MessageStore.class, MessageSearch.class)
          .orShould()
          .dependOnClassesThat()
          .areAssignableTo(ReferralSearch.class);
}
