package io.referralgateway.flow.model;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.Iterables;
import com.google.common.collect.SetMultimap;
import com.google.common.collect.Sets;
import io.referralgateway.referral.State;
import io.referralgateway.store.referral.ReferralStore;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.stream.Collectors;
import org.apache.commons.lang3.StringUtils;

/** Compares what the gateway has stored, and what each partner was told, with the model. */
final class ModelComparison {
  private final ModelNetwork network;
  private final List<ModelReferral> cases;
  private final Set<String> paused;

  /** By partner, the markers that it has written itself. */
  private final SetMultimap<String, String> written = HashMultimap.create();

  /**
   * By case and party, the markers that were seen there at any time. A page or a hosted resource
   * shows only the last.
   */
  private final SetMultimap<String, String> seen = HashMultimap.create();

  private int markers;

  /** The cases and the paused partners are the generator's own, which it goes on changing. */
  ModelComparison(ModelNetwork network, List<ModelReferral> cases, Set<String> paused) {
    this.network = network;
    this.cases = cases;
    this.paused = paused;
  }

  /** While its recipient is paused, a cancellation may or may not be final yet. */
  void checkStates() {
    Map<String, String> stored =
        network
            .gateway
            .database()
            .numbers(
                "SELECT id || ' ' || state, 0 FROM referral WHERE 'navigator' NOT IN (referrer,"
                    + " recipient)")
            .keySet()
            .stream()
            .collect(
                Collectors.toMap(
                    row -> StringUtils.substringBefore(row, ' '),
                    row -> StringUtils.substringAfter(row, ' ')));
    assertThat(stored).as("the referrals").hasSameSizeAs(cases);
    cases.stream()
        .filter(each -> !isUndecided(each))
        .forEach(
            each ->
                assertThat(stored.get(each.id))
                    .as("the state of %s", each)
                    .isEqualTo(each.state.name()));
  }

  private boolean isUndecided(ModelReferral about) {
    return about.state == State.CANCEL_REQUESTED && paused.contains(about.recipient.id());
  }

  void check(ModelReferral about) {
    assertThat(
            network
                .gateway
                .bean(ReferralStore.class)
                .byId(about.id)
                .orElseThrow()
                .request()
                .content()
                .json())
        .as("the request of %s, which is the last that its referrer sent", about)
        .contains(Iterables.getLast(about.revisions).marker());
    Set<String> atRecipient = look(about, about.recipient.id(), about.recipient.seen(about));
    Set<String> atReferrer = look(about, about.referrer.id(), about.referrer.seen(about));

    assertThat(atRecipient)
        .as("what the recipient of %s was told", about)
        .containsAll(about.owedToRecipient);
    assertThat(atReferrer)
        .as("what the referrer of %s was told", about)
        .containsAll(about.forReferrer);
    if (about.owedWordOfWithdrawal && about.isCut() && !paused.contains(about.recipient.id())) {
      assertThat(about.recipient.seen(about))
          .as("what the recipient of %s was told", about)
          .contains("Consent withdrawn");
      about.owedWordOfWithdrawal = false;
    }
    if (about.state != State.CANCEL_REQUESTED) {
      assertThat(about.referrer.told(about))
          .as("the last state that the referrer of %s was told", about)
          .isEqualTo(about.state);
    }
  }

  /** Fails if the partner has anything that is not meant for it, of whichever referral. */
  private Set<String> look(ModelReferral about, String partner, String text) {
    Set<String> found = seen.get(about.key + partner);
    ModelReferral.MARKER.matcher(text).results().map(MatchResult::group).forEach(found::add);
    Set<String> allowed = new HashSet<>(written.get(partner));
    cases.stream()
        .filter(each -> each.recipient.id().equals(partner))
        .forEach(each -> allowed.addAll(each.forRecipient));
    cases.stream()
        .filter(each -> each.referrer.id().equals(partner))
        .forEach(each -> allowed.addAll(each.forReferrer));
    assertThat(Sets.difference(found, allowed))
        .as("what %s has under the number of %s, and should not", partner, about)
        .isEmpty();
    return found;
  }

  /** A new word for a partner to write, which can be traced wherever it arrives. */
  String marker(String author) {
    String marker = "Mk" + ++markers + "x";
    written.put(author, marker);
    return marker;
  }
}
