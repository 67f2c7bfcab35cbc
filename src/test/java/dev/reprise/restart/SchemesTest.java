package dev.reprise.restart;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SchemesTest {
    @Test
    void withoutRestartsNothingIsOrdered() {
        Script script = new Script(new NoRestart(1), 10);
        assertThat(script.orders).containsExactly("0<-0");
        assertThat(script.round(1)).isEmpty();
    }

    @Test
    void theGradientTestRestartsOnlyAfterAnOvershoot() {
        Script script = new Script(new GradientRestart(1), 10);
        assertThat(script.round(11)).isEmpty();
        script.copies.observe(0, 9, Double.NaN, true);
        assertThat(script.review()).containsExactly("0<-0");
    }

    @Test
    void dynamicLaunchesACopyWhenTheHighestRestarts() {
        Script script = new Script(new DynamicRestart(Ladder.geometric(1, 2, 100), 1), 100);
        assertThat(script.round(99.5)).isEmpty();
        assertThat(script.round(99)).containsExactly("0<-0", "1<-0");
        assertThat(script.round(98.5, 98)).containsExactly("0<-1");
        assertThat(script.round(96.5, 97.5)).containsExactly("0<-0", "1<-0", "2<-0");
        assertThat(script.aim(2)).isEqualTo(4);
    }

    @Test
    void aGainBelowTheLastDigitIsStillSeen() {
        Script script = new Script(new DynamicRestart(Ladder.geometric(1e-20, 2, 1), 1), 1);
        script.copies.observe(0, 1, -2e-20, false);
        assertThat(script.review()).contains("0<-0");
    }

    private static final Ladder THREE = new Ladder(new double[] {1, 2, 4});

    @Test
    void targetsMayGrowDoublyExponentially() {
        assertThat(Ladder.doublyExponential(1, 2, 100).targets())
                .containsExactly(new double[] {1, Math.E, Math.exp(3), Math.exp(7)}, within(1e-9));
    }

    @Test
    void polyakRestartsEachTimeTheErrorIsHalved() {
        Script script = new Script(new PolyakRestart(2), 10);
        assertThat(script.aim(0)).isEqualTo(4);
        assertThat(script.round(6.5)).isEmpty();
        assertThat(script.round(5)).containsExactly("0<-0");
        assertThat(script.aim(0)).isEqualTo(1.5);
    }

    @Test
    void syncPassesAPointDownOneCopyEachRoundAndNeverRestartsTheTop() {
        Script script = new Script(new SyncRestart(THREE, true, true), 100);
        assertThat(script.round(99.5, 99.5, 90)).isEmpty();
        assertThat(script.round(99.5, 99.5, 89)).containsExactly("1<-@90.0");
        assertThat(script.round(99.5, 89.5, 89)).containsExactly("0<-@90.0");
        assertThat(script.round(88.5, 89.5, 89)).containsExactly("0<-0");
    }

    @Test
    void broadcastGivesTheBestPointAtOnceToEveryCopyWhoseTargetItMeets() {
        Script script = new Script(new BroadcastRestart(THREE), 100);
        assertThat(script.round(100, 100, 98.5)).containsExactly("0<-2");
        assertThat(script.round(90, 100, 98)).containsExactly("0<-0", "1<-0");
    }

    @Test
    void sequentialPassesAPointDownWithinTheRoundButNeverUp() {
        Script script = new Script(new SequentialRestart(THREE), 100);
        assertThat(script.round(99.5, 99.5, 90)).containsExactly("0<-2", "1<-2");
        assertThat(script.round(50, 89, 89)).containsExactly("0<-0");
    }

    @Test
    void asyncGroupsTalkThroughTheirInboxes() {
        Script upper = new Script(new SyncRestart(THREE.slice(1, 3), true, false), 100);
        Script lower = new Script(new SyncRestart(THREE.slice(0, 1), false, true), 100);
        assertThat(upper.round(97, 99)).containsExactly("0<-0");
        double sent = upper.copies.checkpointValue(upper.copies.takePosted());
        assertThat(lower.round(99.9)).isEmpty();
        lower.copies.receive(sent);
        assertThat(lower.round(99.8)).singleElement().asString().startsWith("0<-@9");
        assertThat(lower.copies.value(0)).isCloseTo(97, within(1e-12));
    }

    @Test
    void lowerBoundRestartsBothRunsWhenEitherLowersTheHeightByRootE() {
        Script script = new Script(LowerBoundRestart.twoSteps(1, 0.1), 11);
        assertThat(script.aim(0)).isCloseTo(10 / 11.0 / Math.sqrt(Math.E), within(1e-12));
        assertThat(script.round(10, 7.1)).isEmpty();
        assertThat(script.round(10, 7)).containsExactly("0<-1", "1<-1");
    }

    @Test
    void onlyTheCoarseSmoothingLeads() {
        Script script = new Script(LowerBoundRestart.twoSmoothings(0, 0.1, 0.5), 8);
        assertThat(script.round(5, 1)).isEmpty();
        assertThat(script.round(4, 1)).containsExactly("0<-0", "1<-0");
        assertThat(script.aim(0)).isEqualTo(10 * script.aim(1));
    }

    @Test
    void knownSharpnessRunsTheStepsThatGainAFactorEFromTheBestPoint() {
        Script script = new Script(
                new SharpnessRestart(
                        new Grid(2, true, 1, true, (delta, epsilon) -> delta / epsilon, 1, 1, 1), 0, 1, true, false),
                10);
        assertThat(script.aim(0)).isEqualTo(10 / Math.E);
        assertThat(script.round(5)).isEmpty();
        assertThat(script.round(3)).isEmpty();
        assertThat(script.round(4)).containsExactly("0<-@3.0");
        assertThat(script.aim(0)).isEqualTo(10 / Math.E / Math.E);
    }

    @Test
    void theSearchStartsSeveralCandidatesAtOnceUnlessItIsAsPublished() {
        Grid grid = new Grid(1, false, 1, true, (delta, epsilon) -> delta / epsilon, 1, 1, 1);
        assertThat(new Script(new SharpnessRestart(grid, 0, 4, true, false), 10).orders)
                .hasSize(1);
        Script script = new Script(new SharpnessRestart(grid, 0, 4, false, false), 10);
        assertThat(IntStream.range(0, 4)
                        .mapToDouble(copy -> script.copies.order(copy).radius)
                        .distinct())
                .hasSize(4);
    }
}
