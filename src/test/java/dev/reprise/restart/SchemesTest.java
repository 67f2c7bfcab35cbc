package dev.reprise.restart;

import static org.assertj.core.api.Assertions.assertThat;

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
        Script script = new Script(new DynamicRestart(Ladder.geometric(1, 2, 100)), 100);
        assertThat(script.round(99.5)).isEmpty();
        assertThat(script.round(99)).containsExactly("0<-0", "1<-0");
        assertThat(script.round(98.5, 98)).containsExactly("0<-1");
        assertThat(script.round(96.5, 97.5)).containsExactly("0<-0", "1<-0", "2<-0");
        assertThat(script.copies.accuracy(2)).isEqualTo(4);
    }

    @Test
    void aGainBelowTheLastDigitIsStillSeen() {
        Script script = new Script(new DynamicRestart(Ladder.geometric(1e-20, 2, 1)), 1);
        script.copies.observe(0, 1, -2e-20, false);
        assertThat(script.review()).contains("0<-0");
    }
}
