package io.referralgateway.web.directory;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.sample.Ref;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;

/** A list of made-up organisations that is one test's own, in the shared gateway's directory. */
abstract class InTheDirectory extends GatewayWithAccounts {
  static final String LIST =
      """
      Organization,Service,Need,ZIP codes,Languages,Minimum age,Hours,Site,Address,Website
      Harbour #,Night beds #,homelessness,04401 04402,Spanish,18,Evenings,Annex,2 Example Way,javascript:alert(1)
      Harbour #,Meals #,Food,04401,,,,,,
      Riders #,Rides <b>#</b>,Transport,04402,Somali,,,,,https://riders.example
      Riders #,Meals #,Food,,,,,,,
      """;

  private static final AtomicInteger LISTS = new AtomicInteger();

  @TempDir Path folder;

  /** It stands for each # of a test's text. */
  protected final String mark =
      "Q" + getClass().getSimpleName().length() + "x" + LISTS.incrementAndGet() + "x";

  protected String own(String text) {
    return text.replace("#", mark);
  }

  protected Path list(String text) {
    return Unchecked.get(() -> Files.writeString(folder.resolve(mark + ".csv"), own(text)));
  }

  protected static CommandRun directory(Object... words) {
    return CommandRun.of(
        Stream.of(Stream.of("directory"), Stream.of(words), Stream.of("--config", CONFIG))
            .flatMap(Function.identity())
            .toArray());
  }

  @CanIgnoreReturnValue
  protected String imported(String text) {
    CommandRun run = directory("import", list(text));
    assertThat(run.status()).as(run.err()).isZero();
    return run.out().replace(mark, "#");
  }

  protected String id(String organization) {
    return Listing.idFor("organization", own(organization));
  }

  protected String serviceId(String organization, String service) {
    return Listing.idFor(id(organization), "service", own(service));
  }

  protected void admit(String... organizations) {
    assertThat(
            directory(
                    Stream.concat(Stream.of("admit"), Stream.of(organizations).map(this::id))
                        .toArray())
                .status())
        .isZero();
  }

  protected Ref naming(String name) {
    return Ref.to("").with("MSH-4", "COUNTY").plus("PRD|RT|" + own(name));
  }

  String recipientOf(Ref ref) {
    GATEWAY.refer(ref);
    return referral(ref).recipient();
  }
}
