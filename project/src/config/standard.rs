//! What `gca.toml` says about rules, reviews and objectives.

use super::Config;
use gca_base::InputError;
use gca_base::spelling::suggestion;
use gca_evidence::coverage::Metric;
use gca_evidence::rules::Level;
use gca_rules::{ALL, Rule, UNSEEN_CODE};
use serde::Deserialize;
use std::collections::BTreeMap;
use toml::Spanned;

pub const HIGHEST_SIL: u8 = 4;

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields, default)]
pub struct Rules {
    sil: Option<Spanned<u8>>,
    levels: BTreeMap<Spanned<String>, Level>,
    limits: BTreeMap<Spanned<String>, u64>,
}

#[derive(Deserialize, Default, Clone, Copy)]
#[serde(deny_unknown_fields, default, rename_all = "kebab-case")]
pub struct Policy {
    pub second_approver: bool,
    pub comments: bool,
}

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields, default, rename_all = "kebab-case")]
pub struct Objectives {
    pub no_red: bool,
    pub no_open_violation: bool,
    pub proven: Option<Spanned<f64>>,
    pub coverage: BTreeMap<Spanned<String>, Spanned<f64>>,
}

pub struct Profile {
    pub sil: Option<u8>,
    /// Every rule has one.
    pub rules: Vec<RuleSetting>,
}

#[derive(Clone, Copy)]
pub struct RuleSetting {
    pub rule: &'static Rule,
    pub level: Level,
    pub limit: Option<u64>,
}

impl Profile {
    pub fn level(&self, id: &str) -> Level {
        self.rules
            .iter()
            .find(|setting| setting.rule.id == id)
            .map_or(Level::Off, |setting| setting.level)
    }
}

impl Config {
    pub(super) fn check_standard(&self) -> Result<(), InputError> {
        let Rules { sil, levels, limits } = &self.schema.rules;
        let objectives = self.objectives();
        if let Some(sil) = sil.as_ref().filter(|sil| *sil.get_ref() > HIGHEST_SIL) {
            return Err(self.error(sil, "`sil` must be 0, 1, 2, 3 or 4"));
        }
        let known = |name: &Spanned<String>, what: &str, all: Vec<&str>| match all
            .contains(&name.get_ref().as_str())
        {
            true => Ok(()),
            false => Err(self.error(
                name,
                format!(
                    "there is no {what} `{}`{}",
                    name.get_ref(),
                    suggestion(name.get_ref(), all)
                ),
            )),
        };
        levels
            .keys()
            .try_for_each(|name| known(name, "rule", ALL.iter().map(|rule| rule.id).collect()))?;
        let with_limit =
            || ALL.iter().filter(|rule| rule.limit.is_some()).map(|rule| rule.id).collect();
        limits.keys().try_for_each(|name| known(name, "rule with a limit called", with_limit()))?;
        objectives
            .coverage
            .keys()
            .try_for_each(|name| known(name, "metric", Metric::ALL.map(Metric::name).into()))?;
        match objectives
            .proven
            .iter()
            .chain(objectives.coverage.values())
            .find(|percent| !(0.0..=100.0).contains(percent.get_ref()))
        {
            Some(share) => Err(self.error(share, "this is a percentage from 0 to 100")),
            None => Ok(()),
        }
    }

    /// A level on the command line replaces the file's.
    pub fn profile(&self, sil: Option<u8>) -> Profile {
        let stated = &self.schema.rules;
        let sil = sil.or(stated.sil.as_ref().map(|sil| *sil.get_ref()));
        let setting = |rule: &'static Rule| {
            let is_mandatory = rule.mandatory_from.is_some() && rule.mandatory_from <= sil;
            let usual = if is_mandatory { Level::Mandatory } else { Level::Advisory };
            RuleSetting {
                rule,
                level: stated.levels.get(rule.id).copied().unwrap_or(usual),
                limit: stated.limits.get(rule.id).copied().or(rule.limit),
            }
        };
        let mut rules: Vec<RuleSetting> = ALL.iter().map(setting).collect();
        let strictest = rules.iter().map(|setting| setting.level).max().unwrap_or(Level::Off);
        rules
            .iter_mut()
            .filter(|setting| setting.rule.id == UNSEEN_CODE)
            .for_each(|setting| setting.level = strictest);
        Profile { sil, rules }
    }

    pub fn policy(&self) -> Policy {
        self.schema.review
    }

    pub fn objectives(&self) -> &Objectives {
        &self.schema.objectives
    }
}
