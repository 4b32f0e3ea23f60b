//! The library's table of options, as flags of the command line.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command};
use irs_codec::spec::{OPTIONS, OptionInfo, Spec, SpecError};

/// Adds the flags for some of the options to a command.
pub fn add(command: Command, is_wanted: fn(&OptionInfo) -> bool) -> Command {
    command.args(OPTIONS.iter().filter(|option| is_wanted(option)).map(flag))
}

/// The values that were given for the same options.
pub fn read(matches: &ArgMatches, is_wanted: fn(&OptionInfo) -> bool) -> Spec {
    let mut spec = Spec::default();
    for option in OPTIONS.iter().filter(|option| is_wanted(option)) {
        let text = match option.is_switch {
            true => matches.get_flag(option.name).then(String::new),
            false => matches
                .get_many::<String>(option.name)
                .map(|texts| texts.cloned().collect::<Vec<_>>().join(",")),
        };
        text.into_iter()
            .for_each(|text| spec.set(option.name, &text).expect("a value that was checked"));
    }
    spec
}

/// Defines a set of flags that clap can flatten into a command.
macro_rules! flags {
    ($(#[doc = $doc:literal])* $name:ident, $is_wanted:expr, $finish:expr) => {
        $(#[doc = $doc])*
        pub struct $name(pub irs_codec::spec::Spec);

        impl clap::Args for $name {
            fn augment_args(command: clap::Command) -> clap::Command {
                $finish($crate::spec_flags::add(command, $is_wanted))
            }

            fn augment_args_for_update(command: clap::Command) -> clap::Command {
                Self::augment_args(command)
            }
        }

        impl clap::FromArgMatches for $name {
            fn from_arg_matches(matches: &clap::ArgMatches) -> Result<Self, clap::Error> {
                Ok(Self($crate::spec_flags::read(matches, $is_wanted)))
            }

            fn update_from_arg_matches(&mut self, matches: &clap::ArgMatches) -> Result<(), clap::Error> {
                Self::from_arg_matches(matches).map(|flags| *self = flags)
            }
        }
    };
}

pub(crate) use flags;

fn flag(option: &'static OptionInfo) -> Arg {
    let flag = Arg::new(option.name).long(option.name).help(option.help.concat().trim().to_owned());
    let flag = flag.help_heading(<&str>::from(option.group));
    if option.is_switch {
        return flag.action(ArgAction::SetTrue);
    }
    let flag = flag.value_name(option.value_name).value_parser(Checked(option)).ignore_case(true);
    if option.is_list { flag.action(ArgAction::Append).value_delimiter(',') } else { flag }
}

/// Checks a value as the library does, and keeps its text.
#[derive(Clone)]
struct Checked(&'static OptionInfo);

impl TypedValueParser for Checked {
    type Value = String;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        value: &OsStr,
    ) -> Result<String, clap::Error> {
        let (name, choices) = (self.0.name, (self.0.choices)());
        // There are more codes than the help lists.
        if !choices.is_empty() && name != "code" {
            return PossibleValuesParser::new(choices).parse_ref(command, arg, value);
        }
        let check = move |text: &str| match Spec::default().set(name, text) {
            Err(SpecError::Value { reason, .. }) => Err(reason),
            // Only the bindings take an empty marker for none.
            _ if text.trim_start_matches("0x").trim().is_empty() => {
                Err("expected whole bytes in hex, such as 1ACFFC1D".into())
            }
            _ => Ok(text.to_owned()),
        };
        check.parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let choices = (self.0.choices)();
        (!choices.is_empty()).then(|| Box::new(choices.into_iter().map(PossibleValue::new)) as _)
    }
}
